export interface Hresult {
  name: string;
  meaning: string;
  fix: string;
  /** The cause passes by itself, or the next report shows the way round it. */
  retryable: boolean;
}

type Row = [name: string, meaning: string, fix: string];

const AGAIN = 'Try again.';
const ADD_PASSWORD = 'Choose Fix, which adds one first.';
const MATCH_POLICY = 'Make keyProtectorType and the start-up authentication group policy agree.';
const TURN_ON_TPM = 'Turn on the TPM in the firmware.';
const UPGRADE = 'Upgrade to Pro, Enterprise or Education.';

const transient: Record<string, Row> = {
  '80310009': ['FVE_E_ACTION_NOT_ALLOWED', 'BitLocker cannot do that at the moment.', AGAIN],
  '80310024': ['FVE_E_OVERLAPPED_UPDATE', 'Another program changed BitLocker at the same time.', AGAIN],
  '80310001': ['FVE_E_NOT_ENCRYPTED', 'The drive is not encrypted.', 'Choose Fix to encrypt it.'],
  '80310007': ['FVE_E_SECURE_KEY_REQUIRED', 'The drive has no protector.', ADD_PASSWORD],
  '80310008': ['FVE_E_NOT_ACTIVATED', 'BitLocker is not turned on for the drive.', 'Choose Fix to turn it on.'],
  '8031002D': ['FVE_E_CANNOT_SET_FVEK_ENCRYPTED', 'The drive is already encrypted, with another cipher.', AGAIN],
  '8031002E': ['FVE_E_CANNOT_ENCRYPT_NO_KEY', 'The drive has no protector to encrypt with.', ADD_PASSWORD],
  '80310031': ['FVE_E_PROTECTOR_EXISTS', 'The drive already has such a protector.', AGAIN],
  '80310033': ['FVE_E_PROTECTOR_NOT_FOUND', 'The protector is no longer on the drive.', AGAIN],
  '80310039': ['FVE_E_NOT_DECRYPTED', 'The drive is already encrypted, at least in part.', AGAIN],
  '80310059': ['FVE_E_VOLUME_HANDLE_OPEN', 'Another BitLocker operation is using the drive.', AGAIN],
};

const lasting: Record<string, Row> = {
  '80070005': ['E_ACCESSDENIED', 'Windows denied access.', 'Check that the agent runs as SYSTEM.'],
  '80070057': [
    'E_INVALIDARG',
    'Windows refused a value.',
    'Check the PIN, the PCR list and the encryption type against group policy.',
  ],
  '80310000': ['FVE_E_LOCKED_VOLUME', 'The drive is locked.', 'Unlock it at the device.'],
  '8031000A': ['FVE_E_AD_SCHEMA_NOT_INSTALLED', 'Active Directory cannot store BitLocker keys.', 'Extend its schema.'],
  '80310018': [
    'FVE_E_TPM_NOT_OWNED',
    'The TPM is not initialized.',
    'Run Initialize-Tpm, or set allowTpmOrReboot to 1 or 3.',
  ],
  '8031001D': ['FVE_E_KEY_REQUIRED', "This is the drive's last protector.", 'Add another one first.'],
  '8031001F': ['FVE_E_VOLUME_BOUND_ALREADY', 'The protector serves auto-unlock.', 'Keep it.'],
  '80310020': ['FVE_E_OS_NOT_PROTECTED', 'Auto-unlock needs a protected system drive.', 'Encrypt that first.'],
  '80310023': ['FVE_E_FOREIGN_VOLUME', 'A TPM cannot protect a data drive.', 'Use auto-unlock or a password.'],
  '80310029': [
    'FVE_E_AUTOUNLOCK_ENABLED',
    'The system drive holds auto-unlock keys.',
    'Give the data drives a password, then turn auto-unlock off.',
  ],
  '8031002C': ['FVE_E_POLICY_PASSWORD_REQUIRED', 'Group policy requires a recovery password.', ADD_PASSWORD],
  '80310030': ['FVE_E_BOOTABLE_CDDVD', 'Bootable media is inserted.', 'Eject it, and restart.'],
  '80310037': [
    'FVE_E_FIPS_PREVENTS_RECOVERY_PASSWORD',
    'FIPS policy forbids recovery passwords.',
    'Review that policy.',
  ],
  '80310048': ['FVE_E_FIRMWARE_TYPE_NOT_SUPPORTED', 'BitLocker cannot use this firmware.', 'Update it, and use UEFI.'],
  '80310049': ['FVE_E_NO_LICENSE', 'This edition of Windows has no BitLocker.', UPGRADE],
  '8031004E': ['FVE_E_REBOOT_REQUIRED', 'BitLocker needs a restart first.', 'Restart the device, and try again.'],
  '8031005A': ['FVE_E_NO_FEATURE_LICENSE', 'This edition of Windows lacks that BitLocker feature.', UPGRADE],
  '8031005B': [
    'FVE_E_INVALID_STARTUP_OPTIONS',
    'The start-up group policies conflict.',
    'Require at most one start-up option.',
  ],
  '8031005C': ['FVE_E_POLICY_RECOVERY_PASSWORD_NOT_ALLOWED', 'Group policy forbids recovery passwords.', 'Allow them.'],
  '8031005D': ['FVE_E_POLICY_RECOVERY_PASSWORD_REQUIRED', 'Group policy requires a recovery password.', ADD_PASSWORD],
  '8031005E': [
    'FVE_E_POLICY_RECOVERY_KEY_NOT_ALLOWED',
    'Group policy forbids recovery keys, and with them auto-unlock.',
    'Allow them.',
  ],
  '80310060': ['FVE_E_POLICY_STARTUP_PIN_NOT_ALLOWED', 'Group policy forbids a start-up PIN.', MATCH_POLICY],
  '80310061': ['FVE_E_POLICY_STARTUP_PIN_REQUIRED', 'Group policy requires a start-up PIN.', MATCH_POLICY],
  '80310066': ['FVE_E_POLICY_STARTUP_TPM_NOT_ALLOWED', 'Group policy forbids a TPM alone.', MATCH_POLICY],
  '80310090': [
    'FVE_E_POLICY_CONFLICT_OSV_RP_OFF_ADB_ON',
    'Group policy backs up recovery passwords but forbids them.',
    'Allow them.',
  ],
  '803100B5': [
    'FVE_E_NO_PREBOOT_KEYBOARD_DETECTED',
    'There is no keyboard for a PIN at start-up.',
    'Enable the group policy for pre-boot keyboard input on slates.',
  ],
  '803100C7': ['FVE_E_DE_WINRE_NOT_CONFIGURED', 'The recovery environment is off.', 'Run reagentc /enable.'],
  '80310012': [
    'FVE_E_SYSTEM_VOLUME',
    'The drive holds the files that Windows starts from.',
    'Give those a system partition with bdehdcfg.',
  ],
  '8031001E': [
    'FVE_E_CLUSTERING_NOT_SUPPORTED',
    'The device is a cluster node.',
    'Manage BitLocker through the cluster.',
  ],
  '80310021': ['FVE_E_PROTECTION_DISABLED', 'Protection is suspended.', 'Choose Fix to resume it.'],
  '80310022': ['FVE_E_RECOVERY_KEY_REQUIRED', 'The drive has no recovery password.', ADD_PASSWORD],
  '80310027': ['FVE_E_FAILED_AUTHENTICATION', 'The password does not unlock the drive.', 'Check its key ID.'],
  '80310028': ['FVE_E_NOT_OS_VOLUME', 'That works only on the system drive.', 'Check mountPoint in the policy.'],
  '80310035': ['FVE_E_INVALID_PASSWORD_FORMAT', 'The recovery password is malformed.', 'Check its 48 digits.'],
  '8031003A': [
    'FVE_E_INVALID_PROTECTOR_TYPE',
    'That does not work with this kind of protector.',
    'Use a recovery password.',
  ],
  '8031003B': [
    'FVE_E_NO_PROTECTORS_TO_TEST',
    'The drive has no protector that the hardware test can try.',
    'Set skipHardwareTest.',
  ],
  '80310062': ['FVE_E_POLICY_STARTUP_KEY_NOT_ALLOWED', 'Group policy forbids a startup key.', MATCH_POLICY],
  '80310063': ['FVE_E_POLICY_STARTUP_KEY_REQUIRED', 'Group policy requires a startup key.', MATCH_POLICY],
  '80310064': [
    'FVE_E_POLICY_STARTUP_PIN_KEY_NOT_ALLOWED',
    'Group policy forbids a PIN with a startup key.',
    MATCH_POLICY,
  ],
  '80310065': [
    'FVE_E_POLICY_STARTUP_PIN_KEY_REQUIRED',
    'Group policy requires a PIN with a startup key.',
    MATCH_POLICY,
  ],
  '80310067': ['FVE_E_POLICY_STARTUP_TPM_REQUIRED', 'Group policy requires the TPM alone.', MATCH_POLICY],
  '80310068': [
    'FVE_E_POLICY_INVALID_PIN_LENGTH',
    'The PIN is too short or too long for group policy.',
    'Store another PIN.',
  ],
  '8031006A': ['FVE_E_POLICY_PASSPHRASE_NOT_ALLOWED', 'Group policy forbids passwords.', MATCH_POLICY],
  '8031006C': ['FVE_E_FIPS_PREVENTS_PASSPHRASE', 'FIPS policy forbids passwords.', 'Change keyProtectorType.'],
  '8031006F': [
    'FVE_E_VOLUME_TOO_SMALL',
    'The drive is too small for BitLocker.',
    'Enlarge it, or leave it out of the policy.',
  ],
  '80310080': [
    'FVE_E_POLICY_INVALID_PASSPHRASE_LENGTH',
    'The password is too short for group policy.',
    'Store a longer one.',
  ],
  '80310081': [
    'FVE_E_POLICY_PASSPHRASE_TOO_SIMPLE',
    'The password is too simple for group policy.',
    'Store a more complex one.',
  ],
  '8031009A': [
    'FVE_E_INVALID_PIN_CHARS',
    'The PIN may hold only digits.',
    'Store another PIN, or allow enhanced PINs.',
  ],
  '803100A5': [
    'FVE_E_FULL_ENCRYPTION_NOT_ALLOWED_ON_TP_STORAGE',
    'A thin-provisioned disk cannot be encrypted in full.',
    'Let group policy allow used space only.',
  ],
  '803100AB': [
    'FVE_E_NO_PASSPHRASE_WITH_TPM',
    'A password cannot be added beside a TPM protector.',
    'Set keyProtectorType to TpmPin.',
  ],
  '803100AC': [
    'FVE_E_NO_TPM_WITH_PASSPHRASE',
    'A TPM protector cannot be added beside a password.',
    'Choose Re-encrypt.',
  ],
  '803100B6': [
    'FVE_E_NO_PREBOOT_KEYBOARD_OR_WINRE_DETECTED',
    'The device has neither a keyboard nor WinRE to enter a recovery password.',
    'Run reagentc /enable.',
  ],
  '803100CB': [
    'FVE_E_DE_PROTECTION_NOT_YET_ENABLED',
    'Device Encryption waits for a Microsoft or work account.',
    'Sign in with one.',
  ],
  '803100CC': [
    'FVE_E_INVALID_PIN_CHARS_DETAILED',
    'The PIN may hold only digits.',
    'Store another PIN, or allow enhanced PINs.',
  ],
  '80280006': ['TPM_E_DEACTIVATED', 'The TPM is deactivated.', TURN_ON_TPM],
  '80280007': ['TPM_E_DISABLED', 'The TPM is disabled.', TURN_ON_TPM],
  '80280803': [
    'TPM_E_DEFEND_LOCK_RUNNING',
    'The TPM is locked after too many wrong PINs.',
    'Leave the device on for some hours, and try again.',
  ],
  '80284008': ['TBS_E_SERVICE_NOT_RUNNING', 'Windows sees no usable TPM.', TURN_ON_TPM],
  '8028400F': ['TBS_E_TPM_NOT_FOUND', 'Windows sees no TPM.', TURN_ON_TPM],
};

/** Takes eight hexadecimal digits in any case, with or without 0x. */
export function explainHresult(hex: string): Hresult | undefined {
  const code = /^(?:0x)?([\da-f]{8})$/i.exec(hex.trim())?.[1]?.toUpperCase() ?? '';
  const row = transient[code] ?? lasting[code];
  return row && { name: row[0], meaning: row[1], fix: row[2], retryable: code in transient };
}
