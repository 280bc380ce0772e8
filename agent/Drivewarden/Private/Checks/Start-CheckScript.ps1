function Start-CheckScript {
    <#
    .SYNOPSIS
    Starts a check's script in a process of its own, and returns the run for Wait-CheckScript.
    #>
    param([string] $Folder, [string] $Name, [object] $Seconds)

    if (-not (Test-WholeNumber $Seconds 1 3600)) { throw 'The time limit of a check must be from 1 to 3600 seconds.' }
    $path = [IO.Path]::Combine($Folder, $Name)
    if (-not [IO.File]::Exists($path)) { throw "The check has no $Name." }
    # With -File, a script that crashes and one that says `exit 1` end alike, so the second becomes 201 here.
    # A try block around the script would end it at errors that it is used to running past.
    $command = 'try { [Console]::OutputEncoding = [Text.UTF8Encoding]::new($false) } catch { $Error.Clear() }; ' +
    '& $env:DRIVEWARDEN_SCRIPT; if ($?) { exit 0 }; if ($LASTEXITCODE -eq 1) { exit 201 }; ' +
    'if ($LASTEXITCODE) { exit $LASTEXITCODE }; exit 1'
    $system = [IO.Path]::Combine($env:SystemRoot, 'System32')
    $start = [Diagnostics.ProcessStartInfo]::new([IO.Path]::Combine($system, 'WindowsPowerShell', 'v1.0', 'powershell.exe'))
    $start.Arguments = "-NoProfile -NonInteractive -ExecutionPolicy Bypass -Command `"$command`""
    $start.WorkingDirectory = $system
    $start.UseShellExecute = $false
    $start.CreateNoWindow = $start.RedirectStandardInput = $start.RedirectStandardOutput = $start.RedirectStandardError = $true
    $start.EnvironmentVariables['DRIVEWARDEN_SCRIPT'] = $path
    $process = [Diagnostics.Process]::Start($start)
    $process.StandardInput.Close()
    # A stream over an array cannot grow, so a flood of output ends its copy with an error.
    $streams = @(foreach ($reader in $process.StandardOutput, $process.StandardError) {
            $bytes = [byte[]]::new(1MB)
            $memory = [IO.MemoryStream]::new($bytes)
            @{ Bytes = $bytes; Memory = $memory; Copy = $reader.BaseStream.CopyToAsync($memory) }
        })
    @{ Name = $Name; Process = $process; Streams = $streams; Seconds = $Seconds; Watch = [Diagnostics.Stopwatch]::StartNew() }
}
