function Get-TpmFact {
    <#
    .SYNOPSIS
    Whether there is a TPM, whether BitLocker can use it, and its version. Get-Tpm would also load the owner's secret.
    #>
    param()

    $tpm = @((Get-OptionalInstance 'root\CIMV2\Security\MicrosoftTpm' 'Win32_Tpm').Instances)[0]
    if (-not $tpm) { return @{ present = $false; ready = $false } }
    @{
        present = $true
        ready   = $tpm.IsEnabled_InitialValue -and $tpm.IsActivated_InitialValue -and $tpm.IsOwned_InitialValue
        version = "$($tpm.SpecVersion)".Split(',')[0].Trim()
    }
}
