function Add-RecoveryPassword {
    <#
    .SYNOPSIS
    Has Windows make a recovery password. Only the next report reads it.
    #>
    param([hashtable] $Volume)

    if ($Volume.status -eq 'FullyDecrypted' -and $Volume.protectors.Count -eq 0) {
        # The first protector fixes the kind of encryption, and a drive's own is not to be trusted: 1 is software.
        $arguments = @{ DiscoveryVolumeType = '<default>'; ForceEncryptionType = [uint32] 1 }
        $null = Invoke-VolumeMethod $Volume.Instance 'PrepareVolume' $arguments -Tolerate '80310039'
    }
    $null = Invoke-VolumeMethod $Volume.Instance 'ProtectKeyWithNumericalPassword'
}
