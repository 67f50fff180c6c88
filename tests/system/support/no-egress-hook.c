/* Preloaded, it refuses every transaction that names the egress hook, as Linux 5.10 does. */
#include <dlfcn.h>
#include <nftables/libnftables.h>
#include <string.h>

int nft_run_cmd_from_buffer(struct nft_ctx *nft, const char *buf)
{
    int (*real)(struct nft_ctx *, const char *) = NULL;

    *(void **)&real = dlsym(RTLD_NEXT, "nft_run_cmd_from_buffer");
    return strstr(buf, "hook egress") ? -1 : real(nft, buf);
}
