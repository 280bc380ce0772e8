title: Several people share this device
severity: advice
intervalHours: 24
timeLimitSeconds: 120
advice: >-
  Each person leaves a profile on the disk. Consider Shared PC mode, which deletes old profiles, and check that the device
  is licensed and assigned as a shared one.
