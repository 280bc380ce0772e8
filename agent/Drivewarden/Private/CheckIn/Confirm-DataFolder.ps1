function Confirm-DataFolder {
    <#
    .SYNOPSIS
    Whether the data folder is the installer's own. Any user can create a folder or a junction in ProgramData.
    #>
    param()

    $layout = Get-Layout
    if (-not [IO.Directory]::Exists($layout.Data) -or (Test-Link $layout.Data)) { return $false }
    # Owned by SYSTEM or Administrators and inheriting nothing, and then granting nothing to anyone else.
    $sddl = (Get-Acl -LiteralPath $layout.Data).Sddl
    if ($sddl -cnotmatch '^O:(SY|BA)(G:[^:]+)?D:P(AI)?(?<Rules>.*)$') { return $false }
    if ($Matches.Rules -cmatch '^(\(A;[^()]*;(SY|BA)\))+$') { return $true }
    if (-not (Test-Path -LiteralPath $layout.Key)) { return $false }
    # Explorer adds an administrator who opens the folder to read the log. That is undone, and costs no identity.
    Protect-DataFolder
    $true
}
