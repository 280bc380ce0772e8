function Read-Token {
    <#
    .SYNOPSIS
    Returns a stored token, or nothing if there is none that this machine can open.
    #>
    param([string] $Name)

    $path = [IO.Path]::Combine((Get-Layout).Data, "$Name.token")
    if (-not [IO.File]::Exists($path)) { return }
    try {
        $sealed = [Convert]::FromBase64String([IO.File]::ReadAllText($path))
        $plain = [Security.Cryptography.ProtectedData]::Unprotect($sealed, $null, 'LocalMachine')
        [Text.Encoding]::UTF8.GetString($plain)
    } catch {
        Write-AgentLog "The $Name token cannot be opened on this machine: $(Get-ErrorText $_)"
    }
}
