function Get-BitLockerState {
    <#
    .SYNOPSIS
    The BitLocker state of one volume, without passwords. What cannot be read stays unknown.
    .PARAMETER MinorProblems
    Takes the failures of reads that most steps can do without.
    #>
    param([object] $Instance, [Collections.ArrayList] $Problems, [Collections.ArrayList] $MinorProblems = $Problems)

    $notActivated = '80310008'
    $isSystem = $Instance.VolumeType -eq 0
    $methods = 'None', 'Aes128Diffuser', 'Aes256Diffuser', 'Aes128', 'Aes256', 'Hardware', 'XtsAes128', 'XtsAes256'
    $bitLocker = @{ volumeType = if ($isSystem) { 'OperatingSystem' } else { 'Data' }; method = 'Unknown' }
    if ($Instance.EncryptionMethod -in 0..7) { $bitLocker.method = $methods[[int] $Instance.EncryptionMethod] }
    $bitLocker.protection = switch ($Instance.ProtectionStatus) { 0 { 'Off' } 1 { 'On' } default { 'Unknown' } }
    $part = "bitLocker $(if ($Instance.DriveLetter) { $Instance.DriveLetter } else { Get-VolumeId $Instance.DeviceID })"

    Read-Part $part $Problems {
        $bitLocker.locked = (Invoke-VolumeMethod $Instance 'GetLockStatus').LockStatus -eq 1
        if ($bitLocker.locked) { return }
        $conversion = Invoke-VolumeMethod $Instance 'GetConversionStatus' @{ PrecisionFactor = [uint32] 1 }
        $statuses = 'FullyDecrypted', 'FullyEncrypted', 'EncryptionInProgress', 'DecryptionInProgress',
        'EncryptionSuspended', 'DecryptionSuspended'
        $bitLocker.status = $statuses[[int] $conversion.ConversionStatus]
        $bitLocker.percent = [Math]::Min(100.0, $conversion.EncryptionPercentage / 10.0)
        if ($bitLocker.status -eq 'FullyEncrypted') {
            if ($conversion.WipingStatus -eq 2) { $bitLocker.status = 'FullyEncryptedWipeInProgress' }
            if ($conversion.WipingStatus -eq 3) { $bitLocker.status = 'FullyEncryptedWipeSuspended' }
        }
    }
    if ($isSystem) {
        Read-Part $part $MinorProblems {
            $bitLocker.hardwareTest = 'None'
            if ($bitLocker.status -eq 'FullyDecrypted') {
                $bitLocker.hardwareTest = $null
                $test = Invoke-VolumeMethod $Instance 'GetHardwareTestStatus' -Tolerate $notActivated
                $bitLocker.hardwareTest = ('None', 'Failed', 'Pending')[[int] $test.TestStatus]
            } elseif ($bitLocker.protection -eq 'Off') {
                # "Not supported" means that the volume is not suspended.
                $suspension = Invoke-VolumeMethod $Instance 'GetSuspendCount' -Tolerate '80070032'
                $bitLocker.suspendCount = $suspension.SuspendCount
            }
        }
        Read-Part $part $MinorProblems {
            $keys = Invoke-VolumeMethod $Instance 'IsAutoUnlockKeyStored' -Tolerate $notActivated
            $bitLocker.autoUnlockKeysStored = [bool] $keys.IsAutoUnlockKeyStored
        }
    }
    $autoUnlockId = Read-Part $part $MinorProblems {
        if ($isSystem -or $bitLocker.locked) { return }
        $answer = Invoke-VolumeMethod $Instance 'IsAutoUnlockEnabled' -Tolerate $notActivated
        $bitLocker.autoUnlock = [bool] $answer.IsAutoUnlockEnabled
        $answer.VolumeKeyProtectorID
    }
    Read-Part $part $Problems {
        $bitLocker.protectors = @(Get-Protector $Instance $autoUnlockId $Problems $MinorProblems)
    }
    $bitLocker
}
