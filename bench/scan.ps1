# Times the agent's scan beside a bare walk of the same tree, in turns, and prints the figures as JSON.
param([string] $Module, [string] $Tree, [int] $Rounds)

& (Import-Module $Module -PassThru) {
    param([string] $Tree, [int] $Rounds)

    Import-WholeAgent
    function Measure-BareWalk([string] $Root) {
        $bytes = [long] 0
        $pending = [Collections.Queue]::new()
        $pending.Enqueue([IO.DirectoryInfo]::new($Root))
        while ($pending.Count -gt 0) {
            foreach ($entry in $pending.Dequeue().EnumerateFileSystemInfos()) {
                if ($entry -is [IO.DirectoryInfo]) { $pending.Enqueue($entry) } else { $bytes += $entry.Length }
            }
        }
        $bytes
    }
    function Get-CimInstance([string] $ClassName) {}
    function Get-ProcessorTime { [Diagnostics.Process]::GetCurrentProcess().TotalProcessorTime.TotalSeconds }
    $disk = @{ Name = "$Tree/"; DeviceID = 'bench'; Capacity = 1PB; FreeSpace = 0 }

    # The first round warms both up, and gives the summary that the others compare with.
    $earlier = $null
    $times = foreach ($round in 0..$Rounds) {
        $began = Get-ProcessorTime
        $bytes = Measure-BareWalk $Tree
        $between = Get-ProcessorTime
        $scan = New-Scan $Tree (Get-UnixTime)
        while ($scan.Pending.Count -gt 0) { Step-Scan $scan 3 }
        $null = New-ScanResult $scan $earlier $disk
        if ($round -gt 0) { @{ bare = $between - $began; scan = (Get-ProcessorTime) - $between } }
        if ($scan.Bytes -ne $bytes) { throw "The scan counted $($scan.Bytes) bytes of $bytes." }
        $earlier = $scan
    }

    # The tree ten times over in one scan, through ten links, since the scan follows those that it starts from.
    $before = [GC]::GetTotalMemory($true)
    $scan = New-Scan "$Tree-links" (Get-UnixTime)
    $null = $scan.Pending.Pop()
    $held = foreach ($link in [IO.DirectoryInfo]::new("$Tree-links").GetDirectories()) {
        $scan.Pending.Push($link)
        $most = 0
        while ($scan.Pending.Count -gt 0) {
            Step-Scan $scan 1
            $most = [Math]::Max([long] $most, [GC]::GetTotalMemory($true) - $before)
        }
        $most
    }
    ConvertTo-Json -Compress -InputObject @{ times = @($times); held = @($held); entries = $scan.Entries.Count }
} $Tree $Rounds
