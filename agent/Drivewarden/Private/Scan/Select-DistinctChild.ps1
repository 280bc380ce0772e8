function Select-DistinctChild {
    <#
    .SYNOPSIS
    Those of a folder's entries that say more than the folder does. One of many alike, such as a day's log, does not.
    #>
    param([string] $Folder, [string[]] $Children, [hashtable] $Weights, [hashtable] $Entries, [double] $Least)

    $heavy = @(foreach ($child in $Children) { if ($Weights[$child] -ge $Least) { $child } })
    if ($heavy.Count -eq 0) { return }
    # These hold things that have nothing to do with each other.
    if ($Folder -match '^(|Windows|Users|ProgramData|Program Files.{0,6})$') { return $heavy }
    $whole = $Weights[$Folder]
    if ($heavy.Count -ge 5 -and -not $heavy.Where({ $Weights[$_] -ge $whole / 3 })) { return }
    $shapes = @(Get-NameShape $Children)
    foreach ($child in $heavy) {
        $share = $Weights[$child] / $whole
        $isDated = ($child -replace '^.*[\\/]' -replace '[^0-9]').Length -ge 6
        $inSeries = @($shapes -eq (Get-NameShape $child)).Count -ge 3
        if ($inSeries -and ($isDated -or $share -lt 0.8)) { continue }
        if (-not $Entries[$child][3] -or $share -ge 0.4) { $child }
    }
}
