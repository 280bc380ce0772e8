function Get-FastSignInState {
    <#
    .SYNOPSIS
    Tells whether this is a shared device that lacks fast first sign-in, and gives the reason as a sentence.
    #>
    $read = {
        param([string] $Key, [string] $Name)
        $path = "HKLM:\SOFTWARE\Microsoft\$Key"
        if (Test-Path -LiteralPath $path) { (Get-ItemProperty -LiteralPath $path).$Name }
    }

    # Such a package usually turns Shared PC mode on too, and that can delete profiles. So a personal device never gets it.
    if ((& $read 'Windows\CurrentVersion\SharedPC\NodeValues' '01') -ne 1) {
        return @{ IsLacking = $false; Reason = 'This device is not in Shared PC mode.' }
    }
    if ([int] (& $read 'Windows NT\CurrentVersion' 'CurrentBuildNumber') -lt 17763) {
        return @{ IsLacking = $false; Reason = 'Fast first sign-in needs Windows 10 1809 or later.' }
    }
    $setting = & $read 'PolicyManager\current\device\Authentication' 'EnableFastFirstSignIn'
    if ($setting -eq 1) { return @{ IsLacking = $false; Reason = 'Fast first sign-in is on.' } }
    if ($setting -eq 2) { return @{ IsLacking = $false; Reason = 'A policy turns fast first sign-in off.' } }
    @{ IsLacking = $true; Reason = 'This device is in Shared PC mode, and EnableFastFirstSignIn is not set.' }
}
