apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: servicequotadefinitions.quota.datumapis.com
spec:
  group: quota.datumapis.com
  scope: Cluster
  names:
    kind: ServiceQuotaDefinition
    plural: servicequotadefinitions
    singular: servicequotadefinition
    shortNames: [sqd]
    categories: [headroom]
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - {name: Resource, type: string, jsonPath: .spec.resourceName}
        - {name: Unit, type: string, jsonPath: .spec.unit}
        - {name: Default, type: string, jsonPath: .spec.defaultLimit.value}
        - {name: Ready, type: string, jsonPath: '.status.conditions[?(@.type=="Ready")].status'}
        - {name: Reason, type: string, jsonPath: '.status.conditions[?(@.type=="Ready")].reason'}
        - {name: Age, type: date, jsonPath: .metadata.creationTimestamp}
      schema:
        openAPIV3Schema:
          description: Registers a resource, so that it can be granted and claimed.
          type: object
          required: [spec]
          properties:
            spec:
              type: object
              required: [resourceName]
              properties:
                resourceRef:
                  description: The service that offers the resource.
                  type: object
                  required: [kind, name]
                  properties:
                    apiGroup: {type: string}
                    kind: {type: string}
                    name: {type: string}
                    uid: {type: string}
                resourceName:
                  description: The name that grants and claims use.
                  type: string
                  minLength: 1
                  maxLength: 253
                  x-kubernetes-validations:
                    - {rule: self == oldSelf, message: "can't be changed; make another definition"}
                description: {type: string}
                category: {type: string}
                unit:
                  description: If it is a multiple of bytes such as GiB, a bare number is in this unit and a size is converted to it.
                  type: string
                defaultLimit:
                  description: The limit where no grant or plan gives one.
                  type: object
                  properties:
                    value: {x-kubernetes-int-or-string: true, description: "For each project, and for each organization."}
                    organization: {x-kubernetes-int-or-string: true, description: "For each organization, in place of value."}
                allowedDimensions:
                  description: The labels that selectors may use.
                  type: array
                  items: {type: string}
            status:
              type: object
              properties:
                observedGeneration: {type: integer, format: int64}
                conditions:
                  type: array
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys: [type]
                  items:
                    type: object
                    required: [type, status]
                    properties:
                      type: {type: string}
                      status: {type: string, enum: ["True", "False", Unknown]}
                      reason: {type: string}
                      message: {type: string}
                      lastTransitionTime: {type: string, format: date-time}
                      observedGeneration: {type: integer, format: int64}
