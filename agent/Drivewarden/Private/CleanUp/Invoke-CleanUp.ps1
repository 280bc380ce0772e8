function Invoke-CleanUp {
    <#
    .SYNOPSIS
    Cleans one target on one volume, and returns the bytes that it freed.
    #>
    param([hashtable] $Step)

    $Target = (Get-CleanUpTable)["$($Step.target)"]
    if (-not $Target) { throw "This agent does not know the clean-up target '$($Step.target)'." }
    $disks = @(Get-CimInstance -ClassName Win32_Volume)
    $Disk = @($disks.Where({ (Get-VolumeId $_.DeviceID) -eq $Step.volumeId }))[0]
    if (-not $Disk) { throw 'The volume is no longer there.' }
    $Limits = $Step.limits
    $Folders = @(Get-TargetFolder $Target $Disk $disks $Limits)
    if ($Folders.Count -eq 0) { return @{ freedBytes = 0 } }

    $Sweep = { @{ freedBytes = Invoke-Sweep $Target $Folders $Disk $Limits -Delete } }
    $result = & $Target.Clean
    if (-not $result) { $result = @{} }
    if ($null -eq $result.freedBytes) {
        $after = @(Get-CimInstance -ClassName Win32_Volume).Where({ $_.DeviceID -eq $Disk.DeviceID })[0]
        $result.freedBytes = [Math]::Max([long] 0, [long] $after.FreeSpace - [long] $Disk.FreeSpace)
    }
    $result
}
