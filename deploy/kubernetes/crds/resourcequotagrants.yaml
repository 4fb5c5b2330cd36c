apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: resourcequotagrants.quota.datumapis.com
spec:
  group: quota.datumapis.com
  scope: Namespaced
  names:
    kind: ResourceQuotaGrant
    plural: resourcequotagrants
    singular: resourcequotagrant
    shortNames: [rqg]
    categories: [headroom]
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - {name: Scope, type: string, jsonPath: .status.scope}
        - {name: Ready, type: string, jsonPath: '.status.conditions[?(@.type=="Ready")].status'}
        - {name: Reason, type: string, jsonPath: '.status.conditions[?(@.type=="Ready")].reason'}
        - {name: Age, type: date, jsonPath: .metadata.creationTimestamp}
      schema:
        openAPIV3Schema:
          description: Limits for a project or an organization, across all its namespaces and clusters.
          type: object
          required: [spec]
          properties:
            spec:
              type: object
              required: [limits]
              properties:
                resourceRef:
                  description: The namespace's project or its organization. Without it, the scope that the namespace is bound to.
                  type: object
                  required: [kind, name]
                  properties:
                    apiGroup: {type: string}
                    kind: {type: string, enum: [Project, Organization]}
                    name: {type: string}
                    uid: {type: string}
                mode:
                  description: A base grant replaces the plan, add adds to it, and cap bounds the result.
                  type: string
                  enum: [base, add, cap]
                  default: base
                limits:
                  type: array
                  items:
                    type: object
                    required: [name, buckets]
                    properties:
                      name: {type: string}
                      dimensionLabels:
                        description: For the reader. The definition's allowedDimensions decide what selectors may use.
                        type: array
                        items: {type: string}
                      buckets:
                        description: A claim must fit every bucket whose selector matches it.
                        type: array
                        minItems: 1
                        items:
                          type: object
                          required: [value]
                          properties:
                            value: {x-kubernetes-int-or-string: true}
                            selector:
                              type: object
                              properties:
                                matchLabels:
                                  type: object
                                  additionalProperties: {type: string}
                                matchExpressions:
                                  type: array
                                  items:
                                    type: object
                                    required: [key, operator]
                                    properties:
                                      key: {type: string}
                                      operator: {type: string, enum: [In, NotIn, Exists, DoesNotExist]}
                                      values:
                                        type: array
                                        items: {type: string}
            status:
              type: object
              properties:
                observedGeneration: {type: integer, format: int64}
                scope: {type: string}
                usage:
                  description: The use of each bucket, a few seconds old. No decision rests on it.
                  type: array
                  items:
                    type: object
                    properties:
                      name: {type: string}
                      buckets:
                        type: array
                        items:
                          type: object
                          properties:
                            selector: {type: object, x-kubernetes-preserve-unknown-fields: true}
                            used: {type: string}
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
