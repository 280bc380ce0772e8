function Select-ScanPart {
    <#
    .SYNOPSIS
    The deepest folders and files that explain an amount, such as growth, largest first. No byte is in two of them.
    .PARAMETER Amounts
    By path of the summary. A folder's amount includes all that is in it.
    #>
    param([hashtable] $Scan, [hashtable] $Amounts, [int] $Count)

    $entries = $Scan.Entries
    $paths = [string[]] @($entries.get_Keys())
    [array]::Sort($paths, [StringComparer]::OrdinalIgnoreCase)
    [array]::Reverse($paths)
    $parents = $paths -replace '[\\/]?[^\\/]*$'
    # A folder weighs at least what grew inside it, even if something else in it shrank.
    $weights = @{}
    $children = @{}
    for ($n = 0; $n -lt $paths.Count; $n++) {
        $path = $paths[$n]
        if ($Amounts[$path] -gt [long] $weights[$path]) { $weights[$path] = $Amounts[$path] }
        if (-not $path -or $entries[$path][0] -lt $Scan.Floor) { continue }
        $weights[$parents[$n]] += [long] $weights[$path]
        $children[$parents[$n]] += @($path)
    }
    $least = [Math]::Max([double] 1MB, $weights[''] / 50)
    $pending = [Collections.Stack]::new()
    $pending.Push('')
    $parts = @(while ($pending.Count -gt 0) {
            $path = $pending.Pop()
            $part = @{ path = $path; bytes = [long] $Amounts[$path]; oldBytes = $entries[$path][2]; file = [bool] $entries[$path][3] }
            foreach ($child in Select-DistinctChild $path $children[$path] $weights $entries $least) {
                $part.bytes -= [Math]::Max([long] 0, [long] $Amounts[$child])
                $part.oldBytes -= $entries[$child][2]
                $pending.Push($child)
            }
            if ($part.bytes -ge $least) { $part }
        })
    $parts | Sort-Object -Property { $_.bytes } -Descending | Select-Object -First $Count
}
