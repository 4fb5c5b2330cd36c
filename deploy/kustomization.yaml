# kubectl apply -k deploy
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes/namespace.yaml
  - kubernetes/crds/claimrules.yaml
  - kubernetes/crds/servicequotadefinitions.yaml
  - kubernetes/crds/resourcequotagrants.yaml
  - kubernetes/crds/resourcequotaclaims.yaml
  - kubernetes/rbac.yaml
  - kubernetes/count-any-kind.yaml
  - kubernetes/tenant-roles.yaml
  - kubernetes/server.yaml
  - kubernetes/operator.yaml
  - kubernetes/webhooks.yaml
images:
  # Add newName, and change newTag, to say where you pushed the image.
  - name: headroom
    newTag: 0.2.0
