function Open-Check {
    <#
    .SYNOPSIS
    Returns the `hash` of an installed check and, only if the server named that hash, a `Folder` to run it from.
    .DESCRIPTION
    The folder is a copy, so that a script which writes a log beside itself does not change the installed check.
    It is the copy that is hashed, so a change to the installed files cannot slip in between hashing and running.
    #>
    param([hashtable] $Request)

    if ($Request.name -isnot [string] -or $Request.name -cnotmatch '^[a-z0-9][a-z0-9_-]{0,39}\z') { throw 'That is not the name of a check.' }
    $data = (Get-Layout).Data
    $installed = [IO.Path]::Combine($data, 'Checks', $Request.name)
    if (-not [IO.Directory]::Exists($installed)) { return @{ hash = $null } }

    $copies = [IO.Path]::Combine($data, 'Running')
    try { Remove-Tree $copies } catch { Write-AgentLog "An earlier copy of a check is still in use: $(Get-ErrorText $_)" }
    $null = [IO.Directory]::CreateDirectory($copies)
    $folder = [IO.Path]::Combine($copies, [guid]::NewGuid().ToString('N').Substring(0, 8))
    Copy-Item -LiteralPath $installed -Destination $folder -Recurse
    $hash = Get-CheckHash $folder
    if ($Request.hash -isnot [string] -or $hash -cne $Request.hash) { return @{ hash = $hash } }
    @{ hash = $hash; Folder = $folder }
}
