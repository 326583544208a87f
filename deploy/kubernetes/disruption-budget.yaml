apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: saddle
  labels:
    app.kubernetes.io/name: saddle
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: saddle
