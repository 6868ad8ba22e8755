#include "robot/services/keeper.h"

#include "native/base/bytes.h"
#include "native/camera/camera_record.h"
#include "native/colour/colour_file.h"
#include "robot/robot.h"

enum { SLICE_BYTES = 16384 };

static uint32_t slice_size(uint32_t done, uint32_t size) {
    return size - done < SLICE_BYTES ? size - done : SLICE_BYTES;
}

static uint8_t *bytes_of(AnRobot *robot, int32_t item) {
    return item == AN_ITEM_ROOM ? robot->estimator.map_bytes : robot->estimator.colour_file;
}

/* What is being replaced can be neither used nor saved any more. */
static void give_up(AnRobot *robot, int32_t item) {
    AnKeeper *keeper = &robot->keeper;
    keeper->failed |= keeper->to_save & 1u << item;
    keeper->to_save &= ~(1u << item);
    if (item == AN_ITEM_ROOM) an_perception_tell(robot, AN_INPUT_FORGET_ROOM);
    if (item == AN_ITEM_COLOURS) robot->colour_source = AN_COLOURS_NONE;
}

static void start_log(AnRobot *robot) {
    const AnSettings *settings = &robot->configuration.robot;
    uint32_t limit = (uint32_t)settings->log_limit_kb << 10, space = robot->shared->log_space;
    an_log_start(&robot->log, &robot->shared->log,
                 settings->log_level == AN_LOG_OBSERVATIONS ? AN_LOG_FULL : AN_LOG_DEFAULT,
                 limit < space ? limit : space);
}

static bool take_settings(AnRobot *robot, const AnTransfer *transfer) {
    AnConfiguration *configuration = &robot->configuration;
    int32_t room = configuration->robot.room;
    an_copy(configuration, transfer->bytes, sizeof *configuration);
    if (!robot->keeper.has_settings) start_log(robot);
    robot->keeper.has_settings = true;
    for (int32_t i = 0; i < AN_SECTIONS; i++) {
        AnSection section = an_configuration_section(configuration, i);
        an_log_settings(&robot->log, section.name, section.table, section.values);
    }
    an_perception_configure(robot);
    if (configuration->robot.room == room) return false;
    give_up(robot, AN_ITEM_ROOM);
    return true;
}

static void take_room(AnRobot *robot, const AnTransfer *transfer) {
    robot->notes = an_notes_read(transfer->metadata, transfer->metadata_size);
    an_metering_set(&robot->perception.metering, robot->notes.exposure_level);
    an_perception_tell(robot, AN_INPUT_USE_MAP);
    if (robot->estimator.fix.room == AN_ROOM_KNOWN)
        an_log_event(&robot->log, AN_NOTE, "room_loaded", "room %d is loaded", transfer->room);
    else
        an_log_event(&robot->log, AN_FAULT, "room_unfit",
                     "room %d was not learned for the sensor that the settings name",
                     transfer->room);
}

static void take_slice(AnRobot *robot, const AnTransfer *transfer) {
    AnKeeper *keeper = &robot->keeper;
    if (!keeper->received) give_up(robot, transfer->item);
    uint32_t size = slice_size(keeper->received, transfer->size);
    const uint8_t *slice = transfer->bytes + keeper->received;
    an_copy(bytes_of(robot, transfer->item) + keeper->received, slice, size);
    if (transfer->item == AN_ITEM_ROOM) an_log_map(&robot->log, keeper->received, slice, size);
    keeper->received += size;
    if (keeper->received < transfer->size) return;

    keeper->received = 0;
    if (transfer->item == AN_ITEM_ROOM) {
        take_room(robot, transfer);
    } else {
        an_colour_file_open(&robot->estimator.colours, robot->estimator.colour_file);
        robot->colour_source = AN_COLOURS_CHOSEN;
    }
}

static bool receive(AnRobot *robot, const AnTransfer *transfer) {
    bool replaces = false;
    if (transfer->item == AN_ITEM_SETTINGS) {
        replaces = take_settings(robot, transfer);
    } else if (transfer->item == AN_ITEM_CAMERA) {
        an_camera_read(&robot->perception.camera, transfer->bytes, transfer->size);
        an_perception_configure(robot);
    } else if (transfer->item == AN_ITEM_ROOM || transfer->size <= AN_COLOUR_FILE_BYTES) {
        take_slice(robot, transfer);
        replaces = true;
    }
    if (!robot->keeper.received) an_shared_empty_inbox(robot->shared);
    return replaces;
}

/* Addresses the outbox to the first of these items. */
static void address(const AnRobot *robot, AnTransfer *transfer, uint32_t items) {
    bool is_room = !(items & 1u << AN_ITEM_COLOURS);
    transfer->item = is_room ? AN_ITEM_ROOM : AN_ITEM_COLOURS;
    transfer->room = is_room ? robot->configuration.robot.room : 0;
}

static void dispatch(AnRobot *robot, const AnTransfer *transfer, AnStoreJob job, uint32_t *items) {
    robot->keeper.job = 1u << transfer->item;
    *items &= ~robot->keeper.job;
    an_shared_send(robot->shared, job);
}

static void send_slice(AnRobot *robot, AnTransfer *transfer) {
    AnKeeper *keeper = &robot->keeper;
    if (!keeper->sent) {
        address(robot, transfer, keeper->to_save);
        bool is_room = transfer->item == AN_ITEM_ROOM;
        transfer->size = is_room ? robot->estimator.localizer.map.size
                                 : (uint32_t)AN_COLOUR_FILE_SIZE(robot->estimator.colours.bits);
        transfer->metadata_size = is_room ? sizeof robot->notes : 0;
        an_copy(transfer->metadata, &robot->notes, transfer->metadata_size);
    }
    uint32_t size = slice_size(keeper->sent, transfer->size);
    an_copy(transfer->bytes + keeper->sent, bytes_of(robot, transfer->item) + keeper->sent, size);
    keeper->sent += size;
    if (keeper->sent < transfer->size) return;
    keeper->sent = 0;
    dispatch(robot, transfer, AN_JOB_SAVE, &keeper->to_save);
}

static void tell_damage(AnRobot *robot) {
    static const char *const WORDS[] = {
        [AN_ITEM_SETTINGS] = "a copy of the settings on the stick is damaged",
        [AN_ITEM_CAMERA] = "a copy of the camera on the stick is damaged",
        [AN_ITEM_COLOURS] = "a copy of the colour table on the stick is damaged",
        [AN_ITEM_ROOM] = "a copy of the room on the stick is damaged"};
    uint32_t untold = robot->shared->damaged & ~robot->keeper.damage_told;
    for (int32_t item = 0; item < AN_COUNT(WORDS); item++)
        if (untold >> item & 1) an_log_event(&robot->log, AN_WARNING, "damaged", WORDS[item], item);
    robot->keeper.damage_told |= untold;
}

bool an_keeper_step(AnRobot *robot) {
    AnKeeper *keeper = &robot->keeper;
    AnTransfer *outbox = an_shared_outbox(robot->shared);
    const AnTransfer *inbox = an_shared_inbox(robot->shared);
    if (keeper->has_settings) tell_damage(robot);
    if (outbox) {
        if (an_shared_job(robot->shared) == AN_JOB_FAILED) keeper->failed |= keeper->job;
        keeper->job = 0;
    }
    if (outbox && keeper->to_save && !keeper->received) {
        send_slice(robot, outbox);
    } else if (inbox) {
        return receive(robot, inbox);
    } else if (outbox && keeper->to_load) {
        address(robot, outbox, keeper->to_load);
        dispatch(robot, outbox, AN_JOB_LOAD, &keeper->to_load);
    }
    return false;
}

void an_keeper_save(AnKeeper *keeper, AnItem item) {
    keeper->to_save |= 1u << item;
    keeper->failed &= ~(1u << item);
}

void an_keeper_load(AnKeeper *keeper, AnItem item) {
    keeper->to_load |= 1u << item;
    keeper->failed &= ~(1u << item);
}

bool an_keeper_is_busy(const AnRobot *robot) {
    const AnKeeper *keeper = &robot->keeper;
    return !robot->shared->booted || keeper->to_save || keeper->to_load || keeper->job ||
           an_shared_inbox(robot->shared);
}

AnOutcome an_keeper_outcome(const AnRobot *robot, AnItem item) {
    if (an_keeper_is_busy(robot)) return AN_OUTCOME_RUNNING;
    return robot->keeper.failed >> item & 1 ? AN_OUTCOME_STICK_FAILED : AN_OUTCOME_DONE;
}
