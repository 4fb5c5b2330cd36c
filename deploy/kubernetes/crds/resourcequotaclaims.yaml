apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: resourcequotaclaims.quota.datumapis.com
spec:
  group: quota.datumapis.com
  scope: Namespaced
  names:
    kind: ResourceQuotaClaim
    plural: resourcequotaclaims
    singular: resourcequotaclaim
    shortNames: [rqc]
    categories: [headroom]
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - {name: Phase, type: string, jsonPath: .status.phase}
        - {name: Reason, type: string, jsonPath: .status.reason}
        - {name: Kind, type: string, jsonPath: .spec.resourceRef.kind}
        - {name: Owner, type: string, jsonPath: .spec.resourceRef.name}
        - {name: Message, type: string, jsonPath: .status.message, priority: 1}
        - {name: Age, type: date, jsonPath: .metadata.creationTimestamp}
      schema:
        openAPIV3Schema:
          description: Asks for quota on behalf of an object, and holds it until it is deleted.
          type: object
          required: [spec]
          properties:
            spec:
              type: object
              required: [resourceRef, resources]
              properties:
                resourceRef:
                  description: The object that needs the quota.
                  type: object
                  required: [kind, name]
                  properties:
                    apiGroup: {type: string}
                    kind: {type: string}
                    name: {type: string}
                    uid: {type: string}
                resources:
                  type: array
                  maxItems: 128
                  items:
                    type: object
                    required: [name, quantity]
                    properties:
                      name: {type: string}
                      quantity: {x-kubernetes-int-or-string: true}
                dimensions:
                  description: The labels that the selectors of grants match.
                  type: object
                  additionalProperties: {type: string}
            status:
              type: object
              properties:
                observedGeneration: {type: integer, format: int64}
                phase: {type: string, enum: [Pending, Granted, Denied]}
                reason: {type: string}
                message: {type: string}
                scope: {type: string}
                grantedResources:
                  description: What it holds, in each resource's unit. A change that is denied leaves this as it was.
                  type: array
                  items:
                    type: object
                    properties:
                      name: {type: string}
                      quantity: {type: string}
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
