function Get-Protector {
    <#
    .SYNOPSIS
    A volume's protectors, with the PCRs of those that use the TPM.
    #>
    param(
        [object] $Instance, [string] $AutoUnlockId,
        [Collections.ArrayList] $Problems, [Collections.ArrayList] $MinorProblems
    )

    $types = 'Unknown', 'Tpm', 'ExternalKey', 'RecoveryPassword', 'TpmPin', 'TpmStartupKey', 'TpmPinStartupKey',
    'PublicKey', 'Password', 'TpmNetworkKey', 'AdAccountOrGroup'
    $listed = Invoke-VolumeMethod $Instance 'GetKeyProtectors' @{ KeyProtectorType = [uint32] 0 } -Tolerate '80310008'
    foreach ($id in $listed.VolumeKeyProtectorID) {
        $protector = @{ id = $id; type = 'Unknown' }
        $arguments = @{ VolumeKeyProtectorID = $id }
        Read-Part "protector $id" $Problems {
            $type = (Invoke-VolumeMethod $Instance 'GetKeyProtectorType' $arguments).KeyProtectorType
            if ($type -lt $types.Count) { $protector.type = $types[[int] $type] }
            if ($protector.type -eq 'ExternalKey') { $protector.autoUnlock = $id -eq $AutoUnlockId }
        }
        Read-Part "protector $id" $MinorProblems {
            if ($protector.type -notin 'Tpm', 'TpmPin', 'TpmStartupKey', 'TpmPinStartupKey') { return }
            # The system volume of another computer is locked, and keeps its PCRs to itself.
            $answer = Invoke-VolumeMethod $Instance 'GetKeyProtectorPlatformValidationProfile' $arguments '80310000'
            if ($answer) { $protector.pcrs = @(foreach ($pcr in $answer.PlatformValidationProfile) { [int] $pcr }) }
        }
        $protector
    }
}
