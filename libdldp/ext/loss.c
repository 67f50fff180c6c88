#include "libdldp/ext/loss.h"

/* Three gaps within this many frames make a direction lossy. Gaps are counted rather than frames,
 * so that one interruption, however long, does not. */
#define WINDOW_FRAMES 128
#define CLEAR_AFTER (10 * SECOND)

#define RATIO_FRAMES_MAX 512

/* A cumulative sum: it drifts up only while the loss is over the limit. No one gap can fill it. */
#define EXCESS_MAX (20 * INT64_C(100))
#define EXCESS_STEP_MAX (EXCESS_MAX / 4)

bool loss_is_recent(const struct loss *loss)
{
    return loss->gap_at && loss->clean < WINDOW_FRAMES;
}

static void note_gap(struct loss *loss, unsigned lost, usec_t now)
{
    bool follows_another = loss_is_recent(loss);

    if (!follows_another && !loss->lossy)
        loss->frames = loss->lost = 0;
    loss->lossy |= follows_another && loss->span && loss->span + loss->clean < WINDOW_FRAMES;
    loss->span = follows_another ? loss->clean + lost : 0;
    loss->clean = 0;
    loss->gap_at = now;
}

void loss_add(struct loss *loss, unsigned lost, unsigned arrived, unsigned limit_percent,
              usec_t now)
{
    if (lost)
        note_gap(loss, lost, now);
    if (loss->clean < WINDOW_FRAMES)
        loss->clean += arrived;
    else if (!loss->lossy && !loss->excess)
        return;

    if (loss_is_clean(loss, CLEAR_AFTER, now))
        loss->lossy = false;
    loss->lost += lost;
    for (loss->frames += lost + arrived; loss->frames > RATIO_FRAMES_MAX; loss->frames /= 2)
        loss->lost /= 2;

    int64_t step = 100 * (int64_t)lost - (int64_t)limit_percent * (lost + arrived);
    int64_t excess = limit_percent ? loss->excess + earlier(step, EXCESS_STEP_MAX) : 0;
    loss->excess = (unsigned)earlier(later(excess, 0), EXCESS_MAX);
}

void loss_postpone(struct loss *loss, usec_t delay)
{
    if (loss->gap_at)
        loss->gap_at += delay;
}

unsigned loss_percent(const struct loss *loss)
{
    if (!loss->lossy)
        return 0;
    return (unsigned)later((100 * loss->lost + loss->frames / 2) / loss->frames, 1);
}

bool loss_is_excessive(const struct loss *loss)
{
    return loss->excess == EXCESS_MAX;
}

bool loss_is_clean(const struct loss *loss, usec_t duration, usec_t now)
{
    return loss->clean >= WINDOW_FRAMES && (!loss->gap_at || now - loss->gap_at >= duration);
}
