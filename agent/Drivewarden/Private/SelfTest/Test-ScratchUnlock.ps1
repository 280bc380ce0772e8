function Test-ScratchUnlock {
    <#
    .SYNOPSIS
    Locks the scratch volume, and returns whether the recovery password of a protector unlocks it.
    #>
    param([hashtable] $Scratch, [hashtable] $Protector)

    $volume = Find-ScratchVolume $Scratch
    if (-not $volume.locked) { $null = Invoke-VolumeMethod $volume.Instance 'Lock' @{ ForceDismount = $true } }
    if (-not (Find-ScratchVolume $Scratch).locked) { throw 'The disk did not lock.' }
    $arguments = @{ NumericalPassword = $Protector.recoveryPassword }
    $null = Invoke-VolumeMethod $volume.Instance 'UnlockWithNumericalPassword' $arguments -Tolerate '80310027'
    -not (Find-ScratchVolume $Scratch).locked
}
