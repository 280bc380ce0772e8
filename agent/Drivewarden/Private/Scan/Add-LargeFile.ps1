function Add-LargeFile {
    <#
    .SYNOPSIS
    Notes a large file in a scan, and returns its bytes, its recently written bytes and its old bytes.
    #>
    param([hashtable] $Scan, [IO.FileInfo] $File, [bool] $IsRecent, [bool] $IsOld)

    $length = $File.Length
    if ($length -ge 16MB) {
        # The names of one file share its size and time. Only such a match is worth asking Windows about.
        $key = "$length $($File.LastWriteTimeUtc.Ticks)"
        if ($Scan.LargeFiles[$key] -and $File.LinkType -eq 'HardLink') { return 0, 0, 0 }
        if ($Scan.LargeFiles.Count -lt 10000) { $Scan.LargeFiles[$key] = $true }
    }
    $recent = [long] 0
    if ($IsRecent -and $File.Name -notmatch '^(pagefile|swapfile|hiberfil)\.sys$') {
        # A database is written to every day without being new, so it counts with its average growth.
        $days = ($Scan.StartedAt - [System.DateTimeOffset]::new($File.CreationTimeUtc).ToUnixTimeSeconds()) / 86400
        $recent = [long] ($length * 3 / [Math]::Max(3.0, $days))
    }
    $counted = $length, $recent, ($length * [int] $IsOld), 1
    if ($length -ge $Scan.Floor -or $length -gt $Scan.FifthLargest) {
        $Scan.Entries[$File.FullName.Substring($Scan.Root.Length)] = $counted
        if ($Scan.Entries.get_Count() -gt 2000) { $null = Limit-Summary $Scan }
    }
    $counted
}
