function New-ScanResult {
    <#
    .SYNOPSIS
    What a report says of a finished scan. Without an earlier one, the files written in three days stand in for growth.
    #>
    param([hashtable] $Scan, [hashtable] $Earlier, [object] $Disk)

    $sizes = @{}
    $gains = @{}
    foreach ($path in $Scan.Entries.get_Keys()) {
        $sizes[$path] = $Scan.Entries[$path][0]
        $gains[$path] = $Scan.Entries[$path][1]
    }
    $result = @{ volumeId = Get-VolumeId $Disk.DeviceID; basis = 'written'; seconds = 3 * 86400 }
    if ($Earlier) {
        $gains = Compare-Scan $Scan $Earlier
        $result.basis = 'compared'
        $result.seconds = $Scan.FinishedAt - $Earlier.FinishedAt
    }
    $result.used = [Math]::Max([long] 0, [long] $Disk.Capacity - [long] $Disk.FreeSpace)
    $result.counted = $Scan.Bytes
    $result.unreadable = $Scan.Unreadable
    $result.growth = @(Select-ScanPart $Scan $gains 8)
    $result.folders = @(Select-ScanPart $Scan $sizes 10)
    $result.files = @(foreach ($path in Get-LargestFile $Scan) { @{ path = $path; bytes = $sizes[$path]; file = $true } })

    # Profiles can be anywhere, and the server must know where one begins to keep its contents off a channel's card.
    $profiles = @(foreach ($user in Get-CimInstance -ClassName Win32_UserProfile) {
            if (-not $user.Special -and "$($user.LocalPath)".StartsWith($Disk.Name, 'OrdinalIgnoreCase')) {
                $user.LocalPath.Substring($Disk.Name.Length).Replace('/', '\')
            }
        })
    foreach ($part in $result.growth + $result.folders + $result.files) {
        $path = $part.path.Replace('/', '\')
        foreach ($folder in $profiles) {
            if ($path.StartsWith("$folder\", 'OrdinalIgnoreCase')) { $part.profileDepth = $folder.Split('\').Count }
        }
        $part.path = $path.Substring(0, [Math]::Min($path.Length, 1000))
    }
    $result
}
