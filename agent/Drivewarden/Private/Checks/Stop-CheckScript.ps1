function Stop-CheckScript {
    <#
    .SYNOPSIS
    Ends a script that is still running, with the programs that it started.
    #>
    param([hashtable] $Run)

    $process = $Run.Process
    if ($process.HasExited) { return }
    try {
        $null = Invoke-SystemProgram 'taskkill.exe' '/T', '/F', '/PID', $process.Id
    } catch {
        try { $process.Kill() } catch { Write-AgentLog "$($Run.Name) could not be stopped: $(Get-ErrorText $_)" }
    }
}
