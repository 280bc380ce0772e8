function Read-Scan {
    <#
    .SYNOPSIS
    The scan that Save-Scan wrote, or nothing if the file is missing or damaged.
    #>
    param([string] $Name)

    $path = [IO.Path]::Combine((Get-Layout).Data, $Name)
    if (-not [IO.File]::Exists($path)) { return }
    try {
        $lines = [IO.File]::ReadAllLines($path)
        if ($lines[-1] -ne 'end') { throw 'It is cut short.' }
        $scan = @{ Entries = @{}; LargeFiles = @{}; Pending = [Collections.Stack]::new() }
        foreach ($line in $lines) {
            $kind, $subject, $numbers = $line -split "`t"
            switch ($kind) {
                'entry' { $scan.Entries[$subject] = [long[]] $numbers }
                'folder' { $scan.Pending.Push([IO.DirectoryInfo]::new($subject)) }
                'open' { $scan.Pending.Push(@($subject) + [long[]] $numbers) }
                'large' { $scan.LargeFiles[$subject] = $true }
                'number' { $scan[$subject] = [long] $numbers }
                'root' { $scan.Root = $subject }
            }
        }
        $scan
    } catch {
        Write-AgentLog "$Name is left aside: $(Get-ErrorText $_)"
    }
}
