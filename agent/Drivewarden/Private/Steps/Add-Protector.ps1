function Add-Protector {
    <#
    .SYNOPSIS
    Adds one protector and, unlike Add-BitLockerKeyProtector, removes none. One that is there already counts as done.
    #>
    param([hashtable] $Step, [hashtable] $Volume)

    $kind = @{
        Tpm              = @{ Method = 'ProtectKeyWithTPM' }
        TpmPin           = @{ Method = 'ProtectKeyWithTPMAndPIN'; Secret = 'PIN' }
        TpmStartupKey    = @{ Method = 'ProtectKeyWithTPMAndStartupKey'; KeyFile = $true }
        TpmPinStartupKey = @{ Method = 'ProtectKeyWithTPMAndPINAndStartupKey'; Secret = 'PIN'; KeyFile = $true }
        Password         = @{ Method = 'ProtectKeyWithPassPhrase'; Secret = 'PassPhrase' }
        StartupKey       = @{ Method = 'ProtectKeyWithExternalKey'; KeyFile = $true }
        RecoveryKey      = @{ Method = 'ProtectKeyWithExternalKey'; KeyFile = $true }
        AdAccountOrGroup = @{ Method = 'ProtectKeyWithAdSid' }
    }["$($Step.type)"]
    if (-not $kind) { throw "This agent does not know the protector '$($Step.type)'." }
    if ($Volume.protectors.Where({ $_.type -eq $Step.type -and $_.type -ne 'AdAccountOrGroup' })) { return }
    if ($Step.type -eq 'Tpm' -and $Volume.protectors.Where({ $_.type -match '^Tpm(Pin|StartupKey)' })) {
        throw 'Refused: a plain TPM protector would cancel the PIN or startup key.'
    }

    $arguments = @{ FriendlyName = "Drivewarden $($Step.id)" }
    $place = "$($Step.pathOrAdAccount)"
    if ($kind.Secret) {
        if ($Step.secret -isnot [string] -or -not $Step.secret) { throw 'The step came without its PIN or password.' }
        $arguments[$kind.Secret] = $Step.secret
    }
    if ($Step.pcrs -and $Step.type -like 'Tpm*') {
        $invalid = @($Step.pcrs).Where({ -not (Test-WholeNumber $_ 0 23) })
        if ($invalid.Count -gt 0 -or 11 -notin $Step.pcrs) { throw 'The PCRs must be from 0 to 23, and include 11.' }
        $arguments.PlatformValidationProfile = [byte[]] $Step.pcrs
    }
    if ($kind.KeyFile) {
        if (-not ([IO.Directory]::Exists($place) -and [IO.Path]::IsPathRooted($place))) {
            throw "The folder '$place' for the key file does not exist. Insert the drive, or correct pathOrAdAccount."
        }
        if ((Get-VolumeId (Find-Disk $place).DeviceID) -eq $Step.volumeId) {
            throw 'Refused: the key file would lie on the volume that it unlocks. Correct pathOrAdAccount.'
        }
    }
    if ($Step.type -eq 'AdAccountOrGroup') {
        if (-not $place) { throw 'The step names no account. Set pathOrAdAccount.' }
        $arguments.Flags = [uint32] 0
        $arguments.SidString = Get-AccountSid $place
    }

    $added = Invoke-VolumeMethod $Volume.Instance $kind.Method $arguments -Tolerate '80310031'
    if ($added -and $kind.KeyFile) {
        $file = @{ VolumeKeyProtectorID = $added.VolumeKeyProtectorID; Path = [IO.Path]::GetFullPath($place) }
        Complete-Protector $Step $Volume 'SaveExternalKeyToFile' $file
    }
}
