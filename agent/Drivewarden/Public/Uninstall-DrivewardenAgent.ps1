function Uninstall-DrivewardenAgent {
    <#
    .SYNOPSIS
    Removes the agent's task, code and data. BitLocker and the policy values stay as they are.
    #>
    param()

    Import-WholeAgent
    $layout = Get-Layout
    Unregister-Agent
    if (Test-Path -LiteralPath $layout.Key) { Remove-Item -LiteralPath $layout.Key -Recurse }
    foreach ($folder in $layout.Data, $layout.Code, "$($layout.Code).new") { Remove-Tree $folder }
    Remove-ScratchDisk $layout.Scratch
    Write-Host 'Removed the Drivewarden agent.'
}
