apiVersion: apps/v1
kind: Deployment
metadata:
  name: saddle
  labels:
    app.kubernetes.io/name: saddle
spec:
  replicas: 3
  selector:
    matchLabels:
      app.kubernetes.io/name: saddle
  template:
    metadata:
      labels:
        app.kubernetes.io/name: saddle
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would be variables named SADDLE_..., like the daemon's own
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: saddle
      containers:
        - name: saddle
          image: saddle
          env:
            - name: SADDLE_DATABASE
              valueFrom:
                secretKeyRef:
                  name: saddle
                  key: database-url
            - name: SADDLE_API_KEYS
              value: /etc/saddle/api-keys
            - name: SADDLE_MAX_BODY
              value: 1G
          ports:
            - name: http
              containerPort: 8080
          # The daemon takes its number of workers and its memory for jobs from these limits.
          resources:
            requests:
              cpu: "2"
              memory: 8Gi
            limits:
              cpu: "2"
              memory: 8Gi
          startupProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 2
            failureThreshold: 150 # a new release migrates the store before it answers
          # Liveness leaves the database out, so that an outage there restarts no daemon.
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"] # serves on while the cluster stops sending it requests
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: keys
              mountPath: /etc/saddle
              readOnly: true
      volumes:
        - name: keys
          secret:
            secretName: saddle
            defaultMode: 288 # 0440
            items:
              - key: api-keys
                path: api-keys
