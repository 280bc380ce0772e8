function Resolve-InstallSetting {
    <#
    .SYNOPSIS
    Lays the parameters over the package's drivewarden.json over what is installed, and checks the result.
    #>
    param([string] $Package, [hashtable] $Options, [bool] $Installed)

    $data = (Get-Layout).Data
    $files = @([IO.Path]::Combine($Package, 'drivewarden.json'))
    if ($Installed) { $files = @([IO.Path]::Combine($data, 'settings.json')) + $files }
    $layers = @(foreach ($file in $files) { Read-JsonFile $file }) + $Options
    $settings = @{}
    foreach ($layer in $layers) {
        foreach ($name in 'url', 'enrollmentToken', 'proxy') {
            if ($layer.ContainsKey($name)) { $settings[$name] = "$($layer[$name])".Trim() }
        }
        if ($layer.ContainsKey('cleanUpFolders')) {
            $settings.cleanUpFolders = @(foreach ($rule in $layer.cleanUpFolders) {
                    if ($rule -isnot [hashtable] -or -not $rule.path -or -not (Test-WholeNumber $rule.olderThanDays 1 36500)) {
                        throw 'Each of the cleanUpFolders in drivewarden.json needs a path, and olderThanDays of 1 or more.'
                    }
                    @{ path = "$($rule.path)"; olderThanDays = [int] $rule.olderThanDays; pattern = "$($rule.pattern)" }
                })
        }
    }

    if (-not $settings.url) { throw 'The server is not known. Pass -Url, or put drivewarden.json beside Install.ps1.' }
    $settings.url = Resolve-ServerUrl $settings.url
    if ($settings.proxy -and $settings.proxy -notmatch '^http://[^/@\s]+/?$') {
        throw 'The proxy must look like http://proxy.example.com:8080, without a user name or password.'
    }
    if ($settings.enrollmentToken -and $settings.enrollmentToken -notmatch '^[\x21-\x7e]+$') {
        throw 'The enrollment token holds a space or another character that no token has. Copy it again.'
    }
    $hasToken = $Installed -and ((Read-Token 'device') -or (Read-Token 'enrollment'))
    if (-not ($settings.enrollmentToken -or $hasToken)) {
        throw 'This device is not enrolled. Pass -EnrollmentToken, or put drivewarden.json beside Install.ps1.'
    }
    $settings
}
