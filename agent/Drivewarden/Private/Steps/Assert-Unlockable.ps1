function Assert-Unlockable {
    <#
    .SYNOPSIS
    Refuses unless one of the given protectors would open the volume on an ordinary day, without recovery.
    #>
    param([hashtable] $Volume, [hashtable[]] $Protectors)

    $usable = @('Password', 'ExternalKey')
    if ($Volume.volumeType -eq 'Data') { $usable += 'PublicKey', 'AdAccountOrGroup' }
    elseif ((Get-TpmFact).ready) { $usable += 'Tpm', 'TpmPin', 'TpmStartupKey', 'TpmPinStartupKey' }
    if (-not $Protectors.Where({ $_.type -in $usable })) {
        throw 'Refused: after a restart, only a recovery password could open the volume.'
    }
}
