function Find-Volume {
    <#
    .SYNOPSIS
    The BitLocker state, with its CIM Instance, of the volume that a filter picks.
    .DESCRIPTION
    No step runs unless the status and the protectors are known. Other unknown facts count as their worst case.
    #>
    param([scriptblock] $Filter)

    $instance = @((Get-EncryptableVolume).Instances | Where-Object $Filter)[0]
    if (-not $instance) { return }
    $problems = [Collections.ArrayList]::new()
    $found = Get-BitLockerState $instance $problems ([Collections.ArrayList]::new())
    if ($problems.Count -gt 0) { throw "Refused: the volume cannot be read in full. $($problems[0].message)" }
    $found.Instance = $instance
    # The key lies open on the disk. Protection is also off during a conversion, but then the protectors do apply.
    $encrypted = $found.status -like 'FullyEncrypted*'
    $found.HasClearKey = $found.protection -eq 'Off' -and ($encrypted -or $null -ne $found.suspendCount)
    $isData = $found.volumeType -eq 'Data'
    $found.IsPlain = $found.status -eq 'FullyDecrypted' -and ($isData -or $found.hardwareTest -in 'None', 'Failed')
    # A suspension that counts restarts ends by itself.
    $found.StaysOpen = $found.IsPlain -or ($found.HasClearKey -and ($isData -or $found.suspendCount -eq 0))
    $found
}
