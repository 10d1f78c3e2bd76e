/* A scenario for harness.c or atmega328p.c: dim a TPS61165, suspend, and resume. */
#include "easyscale.h"

void scenario(void)
{
    easyscale_enter();
    easyscale_send_16(21, false);
    board_delay_us(10000);

    easyscale_shut_down();
    board_delay_us(120000);

    /* A shutdown ends EasyScale mode, so a resume needs the entry pattern and the code again. */
    easyscale_enter();
    easyscale_send_16(21, false);
}
