# A name with the address of every daemon, for Prometheus. Unready ones are included, as their metrics say why.
apiVersion: v1
kind: Service
metadata:
  name: saddle-pods
  labels:
    app.kubernetes.io/name: saddle
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: saddle
  ports:
    - name: http
      port: 8080
