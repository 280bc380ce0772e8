/** What `init` writes. A line that starts with "#" and no space is a setting, shown with its default or an example. */
export const CONFIG_TEMPLATE = `# Drivewarden's settings. To change one, remove the # at the start of its line, then run "drivewarden reload".
# Secrets do not belong here: they come from the environment. See docs/configuration.md and docs/policy.md.

server:
#  port: 3978
#  publicUrl: https://drivewarden.example.com  # where Teams and the agents reach this server
#  trustedProxies: [127.0.0.1]                 # whose X-Forwarded-For is believed

#timeZone: UTC                                 # for dates on cards, schedules and maintenance windows

digest:
#  schedule: "0 8 * * *"                       # cron; null turns the daily summary off

# Nobody has a role until one is granted. Say "whoami" to the bot to learn your object ID.
# viewer: looks. operator: also fixes. custodian: looks, reveals keys, reads the audit log. admin: everything.
access:
#  grants:
#    - role: admin
#      users: [00000000-0000-0000-0000-000000000000]
#    - role: operator
#      groups: [00000000-0000-0000-0000-000000000000]
#      organizations: [contoso]
#  revealsPerHour: 10

rollout:
#  maxDevices: 25                              # automatic and bulk fixes at once
#  haltAfterFailures: 5

policy:
  bitLocker:
#    enable: Disable                           # fix automatically: Windows, Windows Workstations or Windows Servers
#    encryptionMethod: XtsAes128
#    keyProtectorType: RecoveryPassword        # with a TPM, both are used
#    allowTpmOrReboot: 0                       # 1 initialize the TPM, 2 restart, 3 both
#    skipHardwareTest: false
#    fixedDrives: false                        # require data drives too
  forecast:
#    method: auto                              # or linear
#    daysToLead: 7                             # warn this long before a volume fills
  space:
#    warnBelow: auto                           # or 10%, or 50GB
#    criticalBelow: auto
  keys:
#    rotateAfterMinutes: 60                    # replace a key this long after it was revealed
#    selfService: false
  approvals:
#    reveal: never                             # or servers, or always

# An organization, location or device inherits policy, and overrides what it names.
organizations:
#  contoso:
#    policy:
#      bitLocker: { encryptionMethod: XtsAes256 }
#    locations:
#      berlin:
#        policy:
#          bitLocker: { enable: Windows Workstations }
#    devices:
#      KIOSK-01:
#        policy:
#          bitLocker:
#            exemption: { reason: Holds no data, until: 2027-06-30 }
`;
