function Write-AgentLog {
    <#
    .SYNOPSIS
    Appends a line to agent.log, which is set aside once at 1 MB.
    #>
    param([string] $Message)

    $path = [IO.Path]::Combine((Get-Layout).Data, 'agent.log')
    try {
        if ([IO.FileInfo]::new($path).Length -gt 1MB) {
            [IO.File]::Delete("$path.1")
            [IO.File]::Move($path, "$path.1")
        }
        [IO.File]::AppendAllText($path, "$(Format-Time (Get-Date)) $(Format-Text $Message 1000)`r`n")
    } catch {
        Write-Verbose "The log cannot be written: $(Get-ErrorText $_)"
    }
}
