function Get-StepTable {
    <#
    .SYNOPSIS
    All that the server can make the agent do.
    .DESCRIPTION
    `Needs` is `volume` for a step on a BitLocker volume, and `guard` if an escrowed password must be on it too.
    `Run` sees $Step and $Volume, and may return a hashtable with fields of its result, like `message` and `freedBytes`.
    #>
    param()

    @{
        'add-recovery-password' = @{ Needs = 'volume'; Run = { Add-RecoveryPassword $Volume } }
        'add-protector'         = @{ Needs = 'guard'; Run = { Add-Protector $Step $Volume } }
        'remove-protector'      = @{ Needs = 'guard'; Run = { Remove-Protector $Step $Volume } }
        'encrypt'               = @{ Needs = 'guard'; Run = { Start-Encryption $Step $Volume } }
        # Windows refuses while the volume holds auto-unlock keys. Clearing them would lock data drives, so it stands.
        'decrypt'               = @{ Needs = 'guard'; Run = { $null = Invoke-VolumeMethod $Volume.Instance 'Decrypt' } }
        'suspend-protection'    = @{ Needs = 'guard'; Run = { Suspend-Protection $Step $Volume } }
        'resume-protection'     = @{
            Needs = 'guard'
            Run   = {
                Assert-Unlockable $Volume $Volume.protectors
                $null = Invoke-VolumeMethod $Volume.Instance 'EnableKeyProtectors'
            }
        }
        'resume-conversion'     = @{
            Needs = 'guard'
            Run   = {
                if ($Volume.status -notlike '*Suspended') { return }
                if ($Volume.status -eq 'EncryptionSuspended') { Assert-Unlockable $Volume $Volume.protectors }
                $null = Invoke-VolumeMethod $Volume.Instance 'ResumeConversion'
            }
        }
        'enable-auto-unlock'    = @{ Needs = 'guard'; Run = { Enable-AutoUnlock $Step $Volume } }
        'back-up-key'           = @{ Needs = 'volume'; Run = { Backup-RecoveryPassword $Step $Volume } }
        'clean-up'              = @{ Run = { Invoke-CleanUp $Step } }
        'initialize-tpm'        = @{ Run = { Initialize-TpmChip } }
        'restart'               = @{ Run = { Request-Restart $Step } }
        'apply-baseline'        = @{ Run = { Set-Baseline $Step } }
        'update-secure-boot'    = @{ Run = { Update-SecureBoot $Step } }
        'run-check'             = @{ Run = { Invoke-CheckStep $Step } }
        'set-firmware'          = @{ Run = { Set-LenovoFirmware $Step } }
    }
}
