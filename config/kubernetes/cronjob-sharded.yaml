# The nightly run in four shards, in place of cronjob.yaml, with the same image and secret.
# For another number, change completions, parallelism and the /4 in args together.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: paycycle-sharded
spec:
  schedule: "15 3 * * *"
  timeZone: Europe/Berlin
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 3600
  jobTemplate:
    spec:
      activeDeadlineSeconds: 1800
      completionMode: Indexed
      completions: 4
      parallelism: 4
      # A shard that is repeated does no harm.
      backoffLimit: 8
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
              args: [run, --shard, $(SHARD)/4, --run-key, $(RUN_KEY)]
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
                - name: SHARD
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
                # The same for every pod of one Job, and new for each Job.
                - name: RUN_KEY
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.labels['batch.kubernetes.io/controller-uid']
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
