function Install-DrivewardenAgent {
    <#
    .SYNOPSIS
    Installs or upgrades the agent from a package folder. An enrolled device keeps its identity and its buffer.
    .PARAMETER Options
    Url, EnrollmentToken and Proxy, each optional.
    #>
    param([string] $Package, [hashtable] $Options)

    Import-WholeAgent
    $layout = Get-Layout
    $trusted = Confirm-DataFolder
    $settings = Resolve-InstallSetting $Package $Options $trusted

    # Only the code is copied: everyone can read Program Files, and the package holds the enrollment token.
    $staging = "$($layout.Code).new"
    Remove-Tree $staging
    $null = [IO.Directory]::CreateDirectory($staging)
    foreach ($name in 'Drivewarden', 'Drivewarden.ps1', 'Install.ps1', 'Uninstall.ps1') {
        Copy-Item -LiteralPath ([IO.Path]::Combine($Package, $name)) -Destination $staging -Recurse
    }
    Unregister-Agent
    Remove-Tree $layout.Code
    [IO.Directory]::Move($staging, $layout.Code)

    if (-not $trusted) { New-DataFolder }
    # Only administrators can read or write here, which every run confirms. A package without checks leaves them as they are.
    $checks = [IO.Path]::Combine($Package, 'Checks')
    if ([IO.Directory]::Exists($checks)) {
        Remove-Tree ([IO.Path]::Combine($layout.Data, 'Checks'))
        Copy-Item -LiteralPath $checks -Destination $layout.Data -Recurse
    }
    $kept = @{ url = $settings.url; proxy = $settings.proxy }
    if ($settings.cleanUpFolders) { $kept.cleanUpFolders = $settings.cleanUpFolders }
    Write-DataFile 'settings.json' @{ Text = ConvertTo-Json -InputObject $kept -Depth 3 }
    if ($settings.enrollmentToken) { Save-Token 'enrollment' @{ token = $settings.enrollmentToken } }
    # A new address or token deserves a try at once.
    $state = Read-State
    $state.notBefore = $state.enrollAfter = $state.reportedAt = 0
    $state.installId = [guid]::NewGuid().ToString()
    $state.Remove('checking')
    Write-DataFile 'state.json' @{ Text = ConvertTo-Json -InputObject $state -Depth 5 }

    $stamp = (Read-JsonFile ([IO.Path]::Combine($Package, 'drivewarden.json'))).checksStamp
    if ($stamp) { Set-RegistryValue $layout.Key 'ChecksStamp' 'String' "$stamp" }
    Register-Agent
    Write-Host "Installed the Drivewarden agent $($layout.Version), reporting to $($settings.url)."
}
