# One server on SQLite. For several, set HEADROOM_DATABASE to a PostgreSQL address and raise the replicas.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: headroom
  namespace: headroom-system
spec:
  serviceName: headroom
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: headroom, app.kubernetes.io/component: server}
  template:
    metadata:
      labels: {app.kubernetes.io/name: headroom, app.kubernetes.io/component: server}
    spec:
      automountServiceAccountToken: false
      # The variables that describe Services would begin with HEADROOM_, and be read as settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: server
          image: headroom
          args: [serve, --data, /data, --urls, "http://*:8080"]
          env:
            - name: HEADROOM_ADMIN_TOKEN
              valueFrom:
                secretKeyRef: {name: headroom-token, key: token}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: headroom
  namespace: headroom-system
spec:
  selector: {app.kubernetes.io/name: headroom, app.kubernetes.io/component: server}
  ports:
    - {name: http, port: 8080, targetPort: http}
