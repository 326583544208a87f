# Any daemon serves any job, so clients need no affinity.
apiVersion: v1
kind: Service
metadata:
  name: saddle
  labels:
    app.kubernetes.io/name: saddle
spec:
  selector:
    app.kubernetes.io/name: saddle
  ports:
    - name: http
      port: 80
      targetPort: http
