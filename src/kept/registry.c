/*
 * registry.c
 *	  The server's list of what is kept, and the shared memory that holds it.
 *
 * The list lies in the spare part of the server's main shared memory, so it needs
 * no preloading.  Each copy has a pinned segment of dynamic shared memory.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/shmem.h"
#include "utils/resowner.h"
#include "utils/timestamp.h"

#include "dql/kept/registry.h"
#include "dql/kept/segment.h"
#include "dql/settings.h"

#define SLOTS 64

/*
 * Connections from before and after a new library is installed run side by side.
 * Change this name with the layout of the registry, or of any copy.
 */
#define REGISTRY_NAME "dql kept copies 1"

/* In prices of a build: the work to waste before trying again. */
#define AFTER_EVICTION 4
#define AFTER_FAILURE 30

typedef enum SlotState
{
	SLOT_FREE,
	SLOT_WANTED,  /* has no copy that may be read; counts the work wasted for want of one */
	SLOT_KEPT,	  /* has one */
	SLOT_REPLACED /* has one that only its present users still read */
} SlotState;

typedef struct Slot
{
	SlotState state;
	DqlKeptEntry entry; /* its bytes count against the cap, whatever the state */
	DqlSegmentId segment;
	bool building; /* is one of its users building the next copy? */
	double wasted;
	double price;
	int refused_under; /* the cap under which it was last refused or evicted, or 0 */
} Slot;

typedef struct Registry
{
	LWLock lock; /* guards all the rest */
	Slot slots[SLOTS];
} Registry;

struct DqlClaim
{
	Slot *slot;			 /* NULL once released */
	bool building;		 /* has it set its slot's flag? */
	DqlSegment *segment; /* or NULL */
	MemoryContextCallback release;
};

/* Segments that were given up under the lock, to be destroyed after it. */
typedef struct Garbage
{
	int count;
	DqlSegmentId segments[SLOTS];
} Garbage;

static Registry *registry;

/* Run something that may find no memory.  False if it found none. */
static bool
attempt(void (*action)(void *arg), void *arg)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	PG_TRY();
	{
		action(arg);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;

	if (error != NULL && ERRCODE_TO_CATEGORY(error->sqlerrcode) != ERRCODE_INSUFFICIENT_RESOURCES)
		ReThrowError(error);
	if (error != NULL)
		ereport(LOG, errmsg("dql could not get shared memory: %s", error->message));
	return error == NULL;
}

static void
find_registry(void *arg)
{
	Registry *shared;
	bool found;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	shared = ShmemInitStruct(REGISTRY_NAME, sizeof(Registry), &found);
	if (!found)
	{
		memset(shared, 0, sizeof(Registry));
		LWLockInitialize(&shared->lock, LWLockNewTrancheId());
	}
	LWLockRelease(AddinShmemInitLock);
	LWLockRegisterTranche(shared->lock.tranche, "dql_kept");
	registry = shared;
}

static bool
has_registry(void)
{
	static bool tried;

	if (!tried)
		tried = !attempt(find_registry, NULL) || registry != NULL;
	return registry != NULL;
}

LWLock *
dql_registry_lock(void)
{
	return &registry->lock;
}

static void
drop_copy(Slot *slot, Garbage *garbage)
{
	if (slot->state == SLOT_KEPT || slot->state == SLOT_REPLACED)
		garbage->segments[garbage->count++] = slot->segment;
	slot->state = slot->state == SLOT_REPLACED ? SLOT_FREE : SLOT_WANTED;
	slot->entry.bytes = 0;
}

static void
unlock(const Garbage *garbage)
{
	HOLD_INTERRUPTS();
	LWLockRelease(&registry->lock);
	for (int i = 0; i < garbage->count; i++)
		dql_destroy_segment(garbage->segments[i]);
	RESUME_INTERRUPTS();
}

static Slot *
least_recently_used(SlotState state)
{
	Slot *oldest = NULL;

	for (Slot *slot = registry->slots; slot < registry->slots + SLOTS; slot++)
		if (slot->state == state && slot->entry.users == 0 &&
			(oldest == NULL || slot->entry.used < oldest->entry.used))
			oldest = slot;
	return oldest;
}

/* Evict idle copies until so many more bytes are within the cap, unless that cannot succeed. */
static bool
make_room(Size bytes, Garbage *garbage)
{
	Size cap = (Size) dql_keep_mem * 1024;
	Size held = bytes;
	Size idle = 0;

	for (const Slot *slot = registry->slots; slot < registry->slots + SLOTS; slot++)
		*(slot->entry.users > 0 ? &held : &idle) += slot->entry.bytes;
	if (bytes > 0 && held > cap)
		return false;
	while (idle > 0 && held + idle > cap)
	{
		Slot *victim = least_recently_used(SLOT_KEPT);

		idle -= victim->entry.bytes;
		drop_copy(victim, garbage);

		/* Or two copies that do not fit together would be built in turns. */
		victim->wasted = -AFTER_EVICTION * victim->price;
		victim->refused_under = dql_keep_mem;
	}
	return true;
}

static Slot *
new_slot(const DqlKeptName *name, Garbage *garbage)
{
	Slot *slot = least_recently_used(SLOT_FREE);

	if (slot == NULL)
		slot = least_recently_used(SLOT_WANTED);
	if (slot == NULL)
		slot = least_recently_used(SLOT_KEPT);
	if (slot != NULL)
	{
		drop_copy(slot, garbage);
		*slot = (Slot){.state = SLOT_WANTED, .entry.name = *name};
	}
	return slot;
}

static Slot *
find_slot(const DqlKeptName *name)
{
	for (Slot *slot = registry->slots; slot < registry->slots + SLOTS; slot++)
		if ((slot->state == SLOT_WANTED || slot->state == SLOT_KEPT) &&
			memcmp(&slot->entry.name, name, sizeof(DqlKeptName)) == 0)
			return slot;
	return NULL;
}

static void
leave_slot(DqlClaim *claim, Garbage *garbage)
{
	Slot *slot = claim->slot;

	if (claim->building)
	{
		slot->building = false;
		if (slot->state == SLOT_WANTED)
			slot->entry.bytes = 0;
	}
	if (--slot->entry.users == 0 && slot->state == SLOT_REPLACED)
		drop_copy(slot, garbage);
	claim->slot = NULL;
}

static void
close_segment(DqlClaim *claim)
{
	if (claim->segment != NULL)
		dql_close_segment(claim->segment);
	claim->segment = NULL;
}

void
dql_release_claim(DqlClaim *claim)
{
	Garbage garbage = {0};

	if (claim->slot != NULL)
	{
		LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
		leave_slot(claim, &garbage);
		unlock(&garbage);
	}
	close_segment(claim);
}

static void
release_with_context(void *claim)
{
	dql_release_claim(claim);
}

DqlClaim *
dql_claim(const DqlKeptName *name)
{
	DqlClaim *claim = palloc0(sizeof(DqlClaim));
	TimestampTz now = GetCurrentTimestamp();
	Garbage garbage = {0};
	Slot found = {0};

	if (!has_registry())
		return NULL;
	claim->release = (MemoryContextCallback){.func = release_with_context, .arg = claim};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &claim->release);

	/* The cap may have been lowered. */
	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	make_room(0, &garbage);
	claim->slot = find_slot(name);
	if (claim->slot == NULL)
		claim->slot = new_slot(name, &garbage);
	if (claim->slot != NULL)
	{
		claim->slot->entry.users++;
		claim->slot->entry.used = now;
		found = *claim->slot;
	}
	unlock(&garbage);

	if (found.state == SLOT_KEPT)
		claim->segment = dql_open_segment(found.segment);
	return claim->slot != NULL ? claim : NULL;
}

char *
dql_claimed_memory(const DqlClaim *claim)
{
	return claim->segment ? dql_segment_memory(claim->segment) : NULL;
}

void
dql_count_use(const DqlClaim *claim)
{
	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	claim->slot->entry.uses++;
	LWLockRelease(&registry->lock);
}

bool
dql_should_build(DqlClaim *claim, double wasted, double price)
{
	Slot *slot = claim->slot;

	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	if (slot->refused_under != 0 && slot->refused_under < dql_keep_mem)
		slot->wasted = slot->refused_under = 0;

	/* Another may have published a copy since the claim was made. */
	if (slot->state == (claim->segment != NULL ? SLOT_KEPT : SLOT_WANTED) && !slot->building)
	{
		slot->wasted += wasted;
		slot->price = price;
		claim->building = slot->building = slot->wasted >= price && dql_keep_mem > 0;
	}
	LWLockRelease(&registry->lock);
	return claim->building;
}

/* Move a builder's claim to a slot with no copy.  The old one stays for those who are reading it.
 */
static void
replace_slot(DqlClaim *claim, Garbage *garbage)
{
	Slot old = *claim->slot;

	if (old.state != SLOT_KEPT)
		return;
	claim->slot->state = SLOT_REPLACED;
	claim->slot->entry.uses = 0;
	leave_slot(claim, garbage);
	claim->slot = new_slot(&old.entry.name, garbage);
	if (claim->slot == NULL)
		return;
	claim->slot->building = true;
	claim->slot->price = old.price;
	claim->slot->entry.users = 1;
	claim->slot->entry.uses = old.entry.uses;
	claim->slot->entry.used = old.entry.used;
}

static void
create_segment(void *arg)
{
	DqlClaim *claim = arg;

	claim->segment = dql_create_segment(claim->slot->entry.bytes);
}

static void
postpone(DqlClaim *claim, int prices)
{
	Garbage garbage = {0};

	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	replace_slot(claim, &garbage);
	if (claim->slot != NULL)
	{
		claim->slot->wasted = -prices * claim->slot->price;
		claim->slot->refused_under = dql_keep_mem;
		leave_slot(claim, &garbage);
	}
	unlock(&garbage);
	close_segment(claim);
}

void
dql_postpone_building(DqlClaim *claim)
{
	postpone(claim, AFTER_FAILURE);
}

char *
dql_reserve_memory(DqlClaim *claim, Size bytes)
{
	Garbage garbage = {0};
	bool reserved;

	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	replace_slot(claim, &garbage);
	reserved = claim->slot != NULL && make_room(bytes, &garbage);
	if (reserved)
		claim->slot->entry.bytes = bytes;
	unlock(&garbage);
	close_segment(claim);

	if (reserved && attempt(create_segment, claim) && claim->segment != NULL)
		return dql_segment_memory(claim->segment);

	/* The room that others' copies take is free as soon as their statements end. */
	if (claim->slot != NULL)
		postpone(claim, reserved || bytes > (Size) dql_keep_mem * 1024 ? AFTER_FAILURE : 0);
	return NULL;
}

void
dql_publish(DqlClaim *claim, int64 rows)
{
	TimestampTz now = GetCurrentTimestamp();
	DqlSegmentId segment = dql_pin_segment(claim->segment);
	Slot *slot = claim->slot;

	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	slot->state = SLOT_KEPT;
	slot->segment = segment;
	slot->wasted = slot->refused_under = 0;
	slot->entry.rows = rows;
	slot->entry.built = slot->entry.used = now;
	claim->building = slot->building = false;
	LWLockRelease(&registry->lock);
}

List *
dql_kept_entries(void)
{
	Slot *slots = palloc(sizeof(registry->slots));
	Garbage garbage = {0};
	List *entries = NIL;

	if (!has_registry())
		return NIL;
	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	make_room(0, &garbage);
	memcpy(slots, registry->slots, sizeof(registry->slots));
	unlock(&garbage);
	for (int i = 0; i < SLOTS; i++)
		if (slots[i].state == SLOT_KEPT || slots[i].state == SLOT_REPLACED)
			entries = lappend(entries, &slots[i].entry);
	return entries;
}

void
dql_forget_copy(const DqlKeptName *name)
{
	Garbage garbage = {0};
	Slot *slot;

	LWLockAcquire(&registry->lock, LW_EXCLUSIVE);
	slot = find_slot(name);
	if (slot != NULL && slot->entry.users == 0)
		drop_copy(slot, &garbage);
	unlock(&garbage);
}
