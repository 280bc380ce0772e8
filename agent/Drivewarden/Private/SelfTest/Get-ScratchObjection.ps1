function Get-ScratchObjection {
    <#
    .SYNOPSIS
    Why the self-test must not, or cannot, encrypt a disk on this device.
    #>
    param([hashtable] $Device)

    $registry = $Device.registry
    $fve = $registry.fve
    if (-not $Device.bitLockerFeature) { return 'BitLocker is not available.' }
    if ($null -eq $fve -or $null -eq $registry.mdmBitLocker) { return 'The BitLocker policy could not be read.' }
    if ($fve.FDVActiveDirectoryBackup -eq 1 -or $fve.FDVRequireActiveDirectoryBackup -eq 1) {
        return 'Policy would copy the test keys to a directory, where they would stay.'
    }
    if ($registry.mdmBitLocker.RequireDeviceEncryption -eq 1) { return 'Intune might copy the test keys to Entra ID.' }
    if ($fve.FDVRecovery -eq 1 -and $fve.FDVRecoveryPassword -eq 0) { return 'Policy forbids recovery passwords.' }
    if ($registry.fveSystem.FDVDenyWriteAccess -eq 1) { 'Policy forbids writing to a new disk, and so formatting it.' }
}
