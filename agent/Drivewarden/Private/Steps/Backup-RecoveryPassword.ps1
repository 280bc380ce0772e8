function Backup-RecoveryPassword {
    <#
    .SYNOPSIS
    Has Windows copy one recovery password to Entra ID or Active Directory.
    #>
    param([hashtable] $Step, [hashtable] $Volume)

    $directory = @{ entra = 'CloudDomain'; ad = 'ActiveDirectory' }["$($Step.to)"]
    if (-not $directory) { throw "This agent does not know the directory '$($Step.to)'." }
    $protector = Find-Protector $Volume $Step.protectorId
    if ($protector.type -ne 'RecoveryPassword') {
        throw (New-Failure 'The volume has no such recovery password.' @{ hresult = '80310033' })
    }
    $arguments = @{ VolumeKeyProtectorID = $protector.id }
    # S_FALSE, which is no error to Windows, means that nothing was stored.
    if (-not (Invoke-VolumeMethod $Volume.Instance "BackupRecoveryInformationTo$directory" $arguments '00000001')) {
        throw 'Group policy does not allow recovery passwords to be stored in the directory. Allow it, then try again.'
    }
}
