function Remove-Protector {
    <#
    .SYNOPSIS
    Removes a protector, unless it is the guard or the last everyday way in. One that is gone already counts as done.
    #>
    param([hashtable] $Step, [hashtable] $Volume)

    if (-not $Step.protectorId) { throw 'The step names no protector.' }
    $target = Find-Protector $Volume $Step.protectorId
    if (-not $target) { return }
    if ((Format-KeyId $target.id) -eq (Format-KeyId $Step.guard)) {
        throw 'Refused: this is the escrowed recovery password that has to stay.'
    }
    if ($target.type -ne 'RecoveryPassword' -and -not $Volume.StaysOpen) {
        Assert-Unlockable $Volume @($Volume.protectors.Where({ $_.id -ne $target.id }))
    }
    $null = Invoke-VolumeMethod $Volume.Instance 'DeleteKeyProtector' @{ VolumeKeyProtectorID = $target.id }
}
