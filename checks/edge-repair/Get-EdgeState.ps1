function Get-EdgeState {
    <#
    .SYNOPSIS
    Compares the Edge on disk with the one that Windows Installer lists. It returns nothing unless there are both.
    #>
    $registrations = foreach ($software in 'HKLM:\SOFTWARE', 'HKLM:\SOFTWARE\WOW6432Node') {
        $list = "$software\Microsoft\Windows\CurrentVersion\Uninstall"
        if (-not (Test-Path -LiteralPath $list)) { continue }
        foreach ($key in Get-ChildItem -LiteralPath $list) {
            # Only a product code can be repaired. The whole name is compared, to leave out WebView2, Beta and Dev.
            if ($key.PSChildName -match '^\{[0-9a-f-]{36}\}$' -and $key.GetValue('DisplayName') -eq 'Microsoft Edge') {
                [pscustomobject] @{ ProductCode = $key.PSChildName; Version = [version] $key.GetValue('DisplayVersion') }
            }
        }
    }
    $registered = $registrations | Sort-Object -Property Version | Select-Object -Last 1
    if (-not $registered) { return }

    # While Edge is open, an update waits beside it as new_msedge.exe. That needs no repair.
    $versions = foreach ($programs in ${env:ProgramFiles(x86)}, $env:ProgramFiles) {
        foreach ($name in 'msedge.exe', 'new_msedge.exe') {
            $path = [IO.Path]::Combine("$programs", 'Microsoft', 'Edge', 'Application', $name)
            if ($programs -and [IO.File]::Exists($path)) { [version] [Diagnostics.FileVersionInfo]::GetVersionInfo($path).ProductVersion }
        }
    }
    $installed = $versions | Sort-Object | Select-Object -Last 1
    if (-not $installed) { return }

    @{ Installed = $installed; Registered = $registered.Version; ProductCode = $registered.ProductCode; IsOlder = $installed -lt $registered.Version }
}
