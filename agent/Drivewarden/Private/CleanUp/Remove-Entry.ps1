function Remove-Entry {
    <#
    .SYNOPSIS
    Deletes a file that nobody has open, or an empty folder, and returns whether it did.
    #>
    param([IO.FileSystemInfo] $Entry, [string] $Root)

    try {
        if ($Entry -is [IO.FileInfo]) { $Entry.Open('Open', 'Read', 'None').Dispose() }
        # Checked last, because a folder on the way may have become a link since it was listed.
        if (-not (Test-DirectPath $Entry.FullName $Root)) { return $false }
        if ($Entry -is [IO.FileInfo] -and $Entry.IsReadOnly) { $Entry.set_IsReadOnly($false) }
        $Entry.Delete()
        $true
    } catch {
        # Besides open and protected files, the .NET Framework refuses names like nul, with other exceptions.
        $false
    }
}
