function Suspend-Protection {
    <#
    .SYNOPSIS
    Suspends protection for a number of restarts, or with 0 until it is resumed.
    #>
    param([hashtable] $Step, [hashtable] $Volume)

    if (-not (Test-WholeNumber $Step.rebootCount 0 15)) { throw 'rebootCount must be a whole number from 0 to 15.' }
    $arguments = @{}
    if ($Volume.volumeType -eq 'OperatingSystem') { $arguments.DisableCount = [uint32] $Step.rebootCount }
    elseif ($Step.rebootCount -gt 0) { throw 'A data drive cannot be suspended for a number of restarts.' }
    # Putting an end to an open-ended suspension is resuming, only later.
    if ($Step.rebootCount -gt 0 -and $Volume.HasClearKey) { Assert-Unlockable $Volume $Volume.protectors }
    $null = Invoke-VolumeMethod $Volume.Instance 'DisableKeyProtectors' $arguments
}
