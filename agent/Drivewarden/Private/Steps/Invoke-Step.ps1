function Invoke-Step {
    <#
    .SYNOPSIS
    Runs one step of the table, after reading its volume afresh and checking its guard.
    #>
    param([hashtable] $Step)

    $row = (Get-StepTable)["$($Step.step)"]
    if (-not $row) { throw "This agent does not know the step '$($Step.step)'. Upgrade the agent." }
    $Volume = $null
    if ($row.Needs) {
        $Volume = Find-Volume { (Get-VolumeId $_.DeviceID) -eq $Step.volumeId }
        if (-not $Volume) { throw 'The volume is no longer there, or BitLocker cannot be used on it.' }
        if ($Volume.locked) { throw (New-Failure 'The volume is locked.' @{ hresult = '80310000' }) }
    }
    if ($row.Needs -eq 'guard' -and (Find-Protector $Volume $Step.guard).type -ne 'RecoveryPassword') {
        throw 'Refused: the escrowed recovery password that this step relies on is not on the volume.'
    }
    & $row.Run
}
