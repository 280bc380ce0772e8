function Complete-Scan {
    <#
    .SYNOPSIS
    Takes in which volumes a reply wants scanned, and files away the scan that it acknowledges.
    #>
    param([hashtable] $Agent, [hashtable] $Reply)

    $Agent.State.scans = "$($Reply.wants.scans)"
    $scanned = $Agent.Scanned
    if (-not $scanned) { return }
    $Agent.Scanned = $null
    # A server that still wants it has refused it, and would refuse the next one too.
    if ($scanned.Result.volumeId -in $Reply.wants.scans) { $Agent.State.scanFailedAt = Get-UnixTime }
    $data = (Get-Layout).Data
    $path = [IO.Path]::Combine($data, $scanned.Name)
    try {
        if ($scanned.Keep -and [IO.File]::Exists("$path.txt")) {
            [IO.File]::Delete("$path.older.txt")
            if ([IO.File]::Exists("$path.newer.txt")) { [IO.File]::Move("$path.newer.txt", "$path.older.txt") }
            [IO.File]::Move("$path.txt", "$path.newer.txt")
        }
        [IO.File]::Delete("$path.txt")
        # Volumes come and go, and their summaries must not pile up.
        $files = [IO.DirectoryInfo]::new($data).GetFiles('scan-*') | Sort-Object -Property LastWriteTimeUtc -Descending
        foreach ($file in @($files) | Select-Object -Last ([Math]::Max(0, @($files).Count - 48))) { $file.Delete() }
    } catch {
        Write-AgentLog (Get-ErrorText $_)
    }
}
