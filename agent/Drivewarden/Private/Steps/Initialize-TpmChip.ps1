function Initialize-TpmChip {
    <#
    .SYNOPSIS
    Makes the TPM ready. It is never cleared, which would destroy the keys of Windows Hello and of certificates.
    #>
    param()

    $status = Initialize-Tpm -ErrorAction Stop
    if ($status.TpmReady) { return }
    if ($status.ClearRequired) {
        throw 'The TPM has to be cleared first. Someone at the device must do that, in tpm.msc.'
    }
    if (-not ($status.RestartRequired -or $status.ShutdownRequired)) {
        throw 'The TPM did not become ready. Someone at the device must enable it in the firmware.'
    }
    @{ message = 'The TPM will be ready after a restart.' }
}
