# The nightly run, sized for 100,000 pairs. Push the image from config/Dockerfile, name it below, and:
#   kubectl create secret generic paycycle --from-file=database-url=FILE_WITH_THE_URL
# By hand: kubectl create job --from=cronjob/paycycle paycycle-manual
apiVersion: batch/v1
kind: CronJob
metadata:
  name: paycycle
spec:
  schedule: "15 3 * * *"
  timeZone: Europe/Berlin
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 3600
  jobTemplate:
    spec:
      activeDeadlineSeconds: 1800
      backoffLimit: 1
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            seccompProfile:
              type: RuntimeDefault
          containers:
            - name: paycycle
              image: paycycle:0.3.0
              args: [run]
              env:
                - name: DATABASE_URL
                  valueFrom:
                    secretKeyRef:
                      name: paycycle
                      key: database-url
                # Decides which day the run is for. Keep it the same as timeZone.
                - name: TZ
                  value: Europe/Berlin
                - name: PAYCYCLE_LOG_FORMAT
                  value: json
              resources:
                requests:
                  cpu: "1"
                  memory: 256Mi
                limits:
                  cpu: "2"
                  memory: 512Mi
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities:
                  drop: [ALL]
              # Only `report --out FILE.xlsx` needs it.
              volumeMounts:
                - name: scratch
                  mountPath: /tmp
          volumes:
            - name: scratch
              emptyDir: {}
