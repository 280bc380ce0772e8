// The findings that do not affect a verdict.

export type Row = [title: string, explanation: string, fix: string];

export const advice = {
  'suspended-for-update': [
    'Suspended for an update',
    'Protection returns by itself after a restart. It counts as suspended after suspensionGraceHours.',
    'Restart the device.',
  ],
  'pcr-fragile': [
    'Fragile PCR profile',
    'The profile measures things that change in normal use, and each change forces recovery.',
    'Correct pcrs or the group policy that sets the profile, then choose Reset platform validation.',
  ],
  'pcr-differs': [
    'PCR profile differs from policy',
    'The TPM protector measures other things than the pcrs setting names.',
    'Choose Reset platform validation. A protector with a PIN or startup key must be made anew at the device.',
  ],
  'tpm-outdated': [
    'Old TPM version',
    'TPM 1.2 relies on SHA-1, and Windows 11 needs 2.0.',
    'Ask the maker for a TPM firmware upgrade, and suspend BitLocker before you install it.',
  ],
  'removable-unencrypted': [
    'Removable drive is not encrypted',
    'Anyone who finds the drive can read it.',
    'Turn on BitLocker To Go at the device, or set RDVDenyWriteAccess in the settings baseline.',
  ],
  'organization-identifier-missing': [
    'No organization identifier',
    'Windows cannot tell your removable drives from those of other organizations.',
    'Set IdentificationField and IdentificationFieldString in the settings baseline.',
  ],
  'deny-write-overridden': [
    'Removable drives are read-only',
    'Another policy denies all writing to removable disks, so encrypting one does not make it writable.',
    'Turn off "Removable Disks: Deny write access", or drop RDVDenyWriteAccess.',
  ],
  'lockout-threshold-low': [
    'Low machine lockout threshold',
    'A few mistyped sign-ins force BitLocker recovery.',
    'Set "Interactive logon: Machine account lockout threshold" to 10 or more, and no lower than the account lockout threshold.',
  ],
  'secure-boot-off': [
    'Secure Boot is off',
    'Boot code is not verified, firmware updates can force recovery, and silent encryption will not start.',
    'Suspend BitLocker and turn it on in the firmware. On a Lenovo, choose Turn on Secure Boot.',
  ],
  'secure-boot-certificates-outdated': [
    'Old Secure Boot certificates',
    'With the certificates of 2011 alone, the device still starts but gets no more boot updates.',
    'Update the firmware, then choose Update Secure Boot certificates.',
  ],
  'repeated-recovery': [
    'Repeated recovery boots',
    'The TPM keeps refusing to unlock the drive, often because of one firmware version.',
    'Update the firmware, then choose Reset platform validation.',
  ],
  'tpm-missing': [
    'No TPM found',
    'Silent encryption needs a TPM. It may be turned off in the firmware.',
    'Turn it on (on a Lenovo, choose Turn on the TPM), or set keyProtectorType to Password or StartupKey.',
  ],
  'tpm-not-ready': [
    'TPM is not ready',
    'The TPM cannot hold a key until it is initialized.',
    'Run Initialize-Tpm. Fix does so where allowTpmOrReboot is 1 or 3.',
  ],
  'legacy-bios': ['Legacy BIOS start-up', 'Silent encryption needs UEFI.', 'Run mbr2gpt, then switch to UEFI.'],
  'winre-disabled': ['Recovery environment is off', 'Silent encryption needs WinRE.', 'Run reagentc /enable.'],
  'bootable-media': [
    'Bootable media is inserted',
    'Windows will not seal a key to a start-up that ejecting the media would change.',
    'Eject the disc or ISO image, and restart.',
  ],
  'build-too-old': ['Windows is too old', 'Silent encryption needs Windows 10 1809 or later.', 'Update Windows.'],
  'standard-user-blocked': [
    'Standard user cannot encrypt',
    'Silent encryption does not start for a user without administrator rights unless MDM policy allows it.',
    'Set AllowStandardUserEncryption to 1 and AllowWarningForOtherDiskEncryption to 0.',
  ],
  'encryption-prompts-user': [
    'Encryption waits for consent',
    'MDM policy requires encryption, but leaves it to the user to start.',
    'Set AllowWarningForOtherDiskEncryption to 0.',
  ],
  'group-policy-conflict': [
    'Conflicting group policy',
    'Group policy forbids a protector that encryption needs.',
    'Change the group policy, or keyProtectorType, so that the two agree.',
  ],
  'baseline-drift': [
    'Settings differ from baseline',
    'Policy values on the device are not those of the settings baseline.',
    'Choose Apply the settings baseline. If they drift again, a group policy is setting them.',
  ],
  'system-partition-full': [
    'System partition is too full',
    'Windows updates fail when they cannot write their boot files to the EFI partition.',
    "Remove the maker's old firmware files from it, or enlarge it.",
  ],
  'recovery-partition-full': [
    'Recovery partition is too full',
    'Updates of the recovery environment fail without room.',
    'Enlarge the recovery partition by 250 MB.',
  ],
  'clock-skew': [
    'Clock is wrong',
    'A clock that is over five minutes out breaks Kerberos sign-in and misdates events.',
    'Run w32tm /resync, and check the time source.',
  ],
  'partly-unreadable': [
    'Some facts are unreadable',
    'The agent could not read part of the device, so advice on that part is missing.',
    "Read the agent's log on the device.",
  ],
} satisfies Record<string, Row>;
