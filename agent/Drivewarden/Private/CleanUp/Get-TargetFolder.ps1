function Get-TargetFolder {
    <#
    .SYNOPSIS
    The folders of a clean-up target that are on a volume, exist, and are not reached through a link.
    #>
    param([hashtable] $Target, [object] $Disk, [object[]] $Disks, [hashtable] $Limits)

    if (-not ((Test-WholeNumber $Limits.tempAgeDays 1 36500) -and (Test-WholeNumber $Limits.profileAgeDays 7 36500))) {
        throw 'Refused: temporary files must be at least 1 day old, and profiles 7 days.'
    }
    if ($Limits.excludeProfiles -isnot [array]) { throw 'Refused: the list of excluded profiles is missing.' }
    foreach ($folder in & $Target.Folders) {
        if (-not [IO.Directory]::Exists($folder)) { continue }
        if ((Find-Disk $folder $Disks).DeviceID -eq $Disk.DeviceID -and (Test-DirectPath $folder $Disk.Name)) {
            $folder
        }
    }
}
