#include "settings/keys.h"

#include <stddef.h>

#define LENGTH .least = 1e-9, .most = 1e9, .unit = "length"

static const ogmct_key_info keys[OGMCT_KEY_COUNT] = {
    [OGMCT_PHANTOM_FILE] = {"phantom.file", OGMCT_INPUT_PATH,
                            .help = "A table of shapes or an image to simulate a scan of, or the "
                                    "name of one that comes with ogmct."},
    [OGMCT_PHANTOM_SCALE] = {"phantom.scale", OGMCT_NUMBER, "1", .least = -1e12, .most = 1e12,
                             .unit = "1/length", .help = "Multiplies the phantom's values."},
    [OGMCT_PHANTOM_OFFSET] =
        {"phantom.offset", OGMCT_NUMBER, "0", .least = -1e12, .most = 1e12,
         .help = "Added to an image's values before scaling: 1000 for Hounsfield units."},
    [OGMCT_PHANTOM_WIDTH] =
        {"phantom.width", OGMCT_NUMBER, LENGTH,
         .help = "The side of the phantom's square. Default: the image's longer side."},
    [OGMCT_PHANTOM_HEIGHT] = {"phantom.height", OGMCT_NUMBER, LENGTH,
                              .help = "The phantom's extent along the axis. Default: its width."},
    [OGMCT_PHANTOM_RAYS] =
        {"phantom.rays", OGMCT_INTEGER, "4", .least = 1, .most = 64,
         .help = "The exact line integrals through shapes that each detector pixel averages."},
    [OGMCT_PHANTOM_PHOTONS] = {"phantom.photons", OGMCT_NUMBER, "0", .most = 1e15,
                               .help = "The mean count of a ray through air; 0 is noise-free."},
    [OGMCT_PHANTOM_SEED] = {"phantom.seed", OGMCT_INTEGER, "1", .most = 9e15,
                            .help = "The same seed gives the same noise."},

    [OGMCT_DATA_PROJECTIONS] = {"data.projections", OGMCT_INPUT_PATH,
                                .help = "The measured scan: a file, FILE:/dataset in HDF5, or a "
                                        "series as a folder or a pattern."},
    [OGMCT_DATA_FLATS] = {"data.flats", OGMCT_INPUT_PATH, NULL, "none",
                          .help =
                              "Frames with the beam and no object. Default: the scan file's own."},
    [OGMCT_DATA_DARKS] = {"data.darks", OGMCT_INPUT_PATH, NULL, "none",
                          .help = "Frames with no beam. Default: the scan file's own."},
    [OGMCT_DATA_IMAGE_KEY] = {"data.image_key", OGMCT_INPUT_PATH, NULL, "none",
                              .help = "A number for each frame: 0 is a projection, 1 a flat and 2 "
                                      "a dark; others are dropped."},
    [OGMCT_DATA_KIND] = {"data.kind", OGMCT_WORD, "auto",
                         "auto|counts|transmission|attenuation|signal",
                         .help =
                             "What the values are. attenuation means line integrals, and signal "
                             "the same above a level that need not be 0. auto refuses where it "
                             "cannot tell."},
    [OGMCT_DATA_OPEN_LEVEL] = {"data.open_level", OGMCT_NUMBER, "auto", "auto", -1e30, 1e30,
                               .help = "What a ray through air reads, where there are no flats. "
                                       "auto guesses it. Only a signal's may be 0 or less."},
    [OGMCT_DATA_SATURATION] = {"data.saturation", OGMCT_NUMBER, "auto", "auto|none", 0, 1e30,
                               .help = "Readings from this one up get weight 0. auto is the "
                                       "largest that integer data can hold."},
    [OGMCT_DATA_WEIGHTS] = {"data.weights", OGMCT_INPUT_PATH, "auto", "auto|none|transmission",
                            .help = "w: 1, exp(-y), or a file shaped like the projections. auto is "
                                    "transmission where photons were counted, else none."},
    [OGMCT_DATA_LAYOUT] = {"data.layout", OGMCT_WORD, "projections", "projections|sinograms",
                           .help = "What the pages of a stack are."},
    [OGMCT_DATA_AXIS] = {"data.axis", OGMCT_WORD, "vertical", "vertical|horizontal",
                         .help = "How the rotation axis lies in a frame. horizontal transposes "
                                 "each page, and other keys count rows and columns after that."},
    [OGMCT_DATA_FLIP] = {"data.flip", OGMCT_WORD, "auto", "auto|none|rows|columns|both",
                         .help = "What to reverse in each frame. auto is what the file records."},
    [OGMCT_DATA_ROWS] = {"data.rows", OGMCT_RANGE, "all", "all",
                         .help = "The detector rows to use. Except in a cone, each gives a slice."},
    [OGMCT_DATA_VIEWS] = {"data.views", OGMCT_RANGE, "all", "all", .help = "The views to use."},
    [OGMCT_DATA_GAPS] = {"data.gaps", OGMCT_GAPS, "auto", "auto|none", .least = 1e-3,
                         .most = 1 << 20, .unit = "column",
                         .help = "Pixels that the frames leave out between chips: the first column "
                                 "after each gap, and how many."},

    [OGMCT_DATA_SHAPE] = {"data.shape", OGMCT_INTEGER, .least = 1, .most = 1 << 20, .is_list = true,
                          .help = "The shape of headerless data, slowest axis first."},
    [OGMCT_DATA_TYPE] =
        {"data.type", OGMCT_WORD, NULL,
         "uint8|uint16|uint32|uint64|int8|int16|int32|int64|float16|float32|float64",
         .help = "The type of headerless data."},
    [OGMCT_DATA_BYTE_ORDER] = {"data.byte_order", OGMCT_WORD, "little", "little|big",
                               .help = "The byte order of headerless data."},
    [OGMCT_DATA_HEADER] = {"data.header", OGMCT_INTEGER, "0", .most = 1e15, .unit = "byte",
                           .help = "What to skip at the start of each such file."},

    [OGMCT_PREPARE_DROP_EMPTY] = {"prepare.drop_empty", OGMCT_SWITCH, "yes",
                                  .help = "Whether to drop projections, flats and darks that are "
                                          "empty, or that had the shutter the wrong way."},
    [OGMCT_PREPARE_EXPOSURES] = {"prepare.exposures", OGMCT_SWITCH, "yes",
                                 .help = "Whether to divide counts by the monitor and the exposure "
                                         "times that the file records."},
    [OGMCT_PREPARE_FLATS] = {"prepare.flats", OGMCT_WORD, "interpolate", "interpolate|average",
                             .help = "What to do with flats that the file says were taken at "
                                     "several times."},
    [OGMCT_PREPARE_AIR] = {"prepare.air", OGMCT_RANGE, "auto", "none|auto", .unit = "column",
                           .help = "Columns that see only air; each view is levelled on them. auto "
                                   "looks for air in measured data."},
    [OGMCT_PREPARE_LEVELS] = {"prepare.levels", OGMCT_INPUT_PATH, "auto", "auto|none",
                              .help = "A table of the line integral that air reads in each view. "
                                      "auto is what prepare.air = auto finds."},
    [OGMCT_PREPARE_OUTLIERS] =
        {"prepare.outliers", OGMCT_SWITCH, "auto", "auto",
         .help = "Whether stray hits get weight 0. auto is yes for counts and transmission."},
    [OGMCT_PREPARE_LAG] =
        {"prepare.lag", OGMCT_NUMBER, "auto", "auto|none", 0, 1e6, .is_list = true,
         .help = "The detector's lag: the part of the signal that comes late, and over how many "
                 "views it fades. A third number is 1 if the open beam came just before the scan, "
                 "and 0 if its first view did; it is found if left out."},
    [OGMCT_PREPARE_STARVATION] = {"prepare.starvation", OGMCT_SWITCH, "auto", "auto",
                                  .help = "Pools rays that count few photons. auto: for raw data, "
                                          "unless data.weights is given."},
    [OGMCT_PREPARE_METAL] = {"prepare.metal", OGMCT_SWITCH, "auto", "auto",
                             .help = "Trusts the steep edges of a metal's shadow less, and sets "
                                     "the strength by the body around it. auto: for raw data in "
                                     "which metal is found, unless data.weights is given."},
    [OGMCT_PREPARE_BRIDGES] = {"prepare.bridges", OGMCT_SWITCH, "auto", "auto",
                               .help = "Solves with interpolated values in dead columns, which "
                                       "would otherwise leave thin arcs. auto: as for starvation."},
    [OGMCT_PREPARE_STRIPES] =
        {"prepare.stripes", OGMCT_SWITCH, "auto", "auto|solve",
         .help = "Against rings: drops defective columns, and solves for each pixel's offset. yes "
                 "is the same as solve, and so is auto for measured data."},
    [OGMCT_PREPARE_HARDENING] =
        {"prepare.hardening", OGMCT_NUMBER, NULL, "auto", .least = -1e6, .most = 1e6,
         .is_list = true,
         .help =
             "Corrects beam hardening: c1, c2, ... turn y into c1 y + c2 y^2 + ... auto fits c2."},
    [OGMCT_PREPARE_BINNING] =
        {"prepare.binning", OGMCT_INTEGER, "1", .least = 1, .most = 64,
         .help =
             "Averages squares of so many detector pixels. Other keys still count unbinned ones."},

    [OGMCT_PHASE_DELTA_BETA] =
        {"phase.delta_beta", OGMCT_NUMBER, "none", "none", 0, 1e9,
         .help = "The object's ratio of delta to beta. It turns on Paganin's phase retrieval."},
    [OGMCT_PHASE_ENERGY] = {"phase.energy", OGMCT_NUMBER, .least = 1e-3, .most = 1e4, .unit = "keV",
                            .help = "The beam's energy. Default: the scan file's."},
    [OGMCT_PHASE_DISTANCE] = {"phase.distance", OGMCT_NUMBER, .least = 1e-9, .most = 1e12,
                              .unit = "length",
                              .help = "From the object to the detector. Default: the scan file's, "
                                      "or a fan's or cone's own."},

    [OGMCT_GEOMETRY_TYPE] =
        {"geometry.type", OGMCT_WORD, "parallel", "parallel|fan|fan-arc|cone|cone-arc",
         .help = "The beam. fan and cone have a flat detector; fan-arc and cone-arc have one "
                 "curved around the source."},
    [OGMCT_GEOMETRY_VIEWS] =
        {"geometry.views", OGMCT_INTEGER, .least = 1, .most = 1 << 20,
         .help = "The views in the whole scan. Default: from the data or the angles."},
    [OGMCT_GEOMETRY_COLUMNS] = {"geometry.columns", OGMCT_INTEGER, .least = 1, .most = 1 << 20,
                                .help = "The detector's columns. Default: from the data."},
    [OGMCT_GEOMETRY_ROWS] = {"geometry.rows", OGMCT_INTEGER, .least = 1, .most = 1 << 20,
                             .help = "The detector's rows. Default: from the data, or 1."},
    [OGMCT_GEOMETRY_ANGLE_START] = {"geometry.angle_start", OGMCT_NUMBER, "0", .least = -1e7,
                                    .most = 1e7, .unit = "angle",
                                    .help = "The angle of the first view."},
    [OGMCT_GEOMETRY_ANGLE_RANGE] =
        {"geometry.angle_range", OGMCT_NUMBER, NULL, "auto", .least = -1e7, .most = 1e7,
         .unit = "angle",
         .help = "How far the scan turns; negative is the other way. Default: "
                 "half a turn in parallel beam with no axis_tilt, else a whole one, unless "
                 "measured data show another."},
    [OGMCT_GEOMETRY_ANGLE_INCLUSIVE] =
        {"geometry.angle_inclusive", OGMCT_SWITCH, "no",
         .help = "Whether the last view is at start + range, or a step before."},
    [OGMCT_GEOMETRY_ANGLES] = {"geometry.angles", OGMCT_INPUT_PATH,
                               .help =
                                   "A file with each view's angle, in place of start and range."},
    [OGMCT_GEOMETRY_ANGLE_UNIT] = {"geometry.angle_unit", OGMCT_WORD, "deg", "deg|rad",
                                   .help = "The unit of all angles."},
    [OGMCT_GEOMETRY_PITCH] = {"geometry.pitch", OGMCT_NUMBER, "1", LENGTH,
                              .help = "From one detector column to the next; on an arc, along it."},
    [OGMCT_GEOMETRY_ROW_PITCH] = {"geometry.row_pitch", OGMCT_NUMBER, LENGTH,
                                  .help = "From one detector row to the next. Default: the pitch."},
    [OGMCT_GEOMETRY_CENTER] = {"geometry.center", OGMCT_NUMBER, NULL, "middle|auto", -1e7, 1e7,
                               "column",
                               "Where the rotation axis projects; column 0's centre is 0. Default: "
                               "middle, unless measured data show another."},
    [OGMCT_GEOMETRY_CENTER_ROW] = {"geometry.center_row", OGMCT_NUMBER, NULL, "middle|auto", -1e7,
                                   1e7, "row",
                                   "Where the plane of the source's orbit meets the detector. "
                                   "Default: middle, unless measured data show another."},
    [OGMCT_GEOMETRY_TILT] =
        {"geometry.tilt", OGMCT_NUMBER, NULL, "auto", -20, 20, "angle",
         "The detector's turn in its own plane; positive if the axis leans to later columns in "
         "later rows. Default: 0, unless measured data show another."},
    [OGMCT_GEOMETRY_SLANT] = {"geometry.slant", OGMCT_NUMBER, "auto", "auto", -45, 45, "angle",
                              "The detector's turn out of square, about a line parallel to the "
                              "axis; positive if later columns lie further from the source."},
    [OGMCT_GEOMETRY_DIRECTION] = {"geometry.direction", OGMCT_WORD, NULL, "given|reversed|auto",
                                  .help = "Whether the scan turned as its angles say, or the other "
                                          "way. Default: auto for measured data."},
    [OGMCT_GEOMETRY_SHIFTS] =
        {"geometry.shifts", OGMCT_INPUT_PATH, NULL, "none|auto",
         .help = "A table of how far each view has moved, in columns and in rows. Default: auto "
                 "for measured data, starting from those that the scan's file records."},
    [OGMCT_GEOMETRY_FEED] = {"geometry.feed", OGMCT_NUMBER, "0", "auto", .least = -1e12,
                             .most = 1e12, .unit = "length",
                             .help = "A helix: the travel along the axis in each turn; positive if "
                                     "later slices come into view as the angle grows."},
    [OGMCT_GEOMETRY_AXIS_TILT] = {"geometry.axis_tilt", OGMCT_NUMBER, "0", "auto", -89, 89, "angle",
                                  "Laminography: how far the central ray is from square to the "
                                  "axis; positive if it climbs towards later slices."},
    [OGMCT_GEOMETRY_VECTORS] = {"geometry.vectors", OGMCT_INPUT_PATH,
                                .help =
                                    "A table of 12 numbers for each view, in place of angles, "
                                    "pitches and distances: the source or the rays' direction, the "
                                    "detector's middle, and the steps to the next column and row."},
    [OGMCT_GEOMETRY_SOURCE_ORIGIN] = {"geometry.source_origin", OGMCT_NUMBER, LENGTH,
                                      .help = "From the source to the rotation axis."},
    [OGMCT_GEOMETRY_SOURCE_DETECTOR] = {"geometry.source_detector", OGMCT_NUMBER, NULL, "auto",
                                        LENGTH, .help = "From the source to the detector."},
    [OGMCT_GEOMETRY_UNIT] =
        {"geometry.unit", OGMCT_TEXT, "mm",
         .help = "The name of the unit of all lengths. Images are attenuation per this unit."},

    [OGMCT_IMAGE_SIZE] = {"image.size", OGMCT_SIDES, .least = 1, .most = 1 << 20, .unit = "pixel",
                          .help = "A square's side, or an oblong's columns and rows. Default: that "
                                  "of an input image, else the detector's columns."},
    [OGMCT_IMAGE_CENTER] =
        {"image.center", OGMCT_POINT, "0, 0", .least = -1e12, .most = 1e12, .unit = "length",
         .help = "Where the image's middle lies. y runs up. z is for rays that cross slices; "
                 "without it, the volume is centred on what the scan sees."},
    [OGMCT_IMAGE_SLICES] =
        {"image.slices", OGMCT_INTEGER, .least = 1, .most = 1 << 20,
         .help = "The slices, where rays cross them: in a cone, and on any orbit but a circle. "
                 "Default: those of an input image, else all that the scan sees."},
    [OGMCT_IMAGE_PIXEL] = {"image.pixel", OGMCT_NUMBER, LENGTH,
                           .help = "A pixel's side. Default: the pitch over the magnification."},
    [OGMCT_IMAGE_MASK] =
        {"image.mask", OGMCT_INPUT_PATH, "circle", "none|circle",
         .help = "Pixels that stay at 0: those outside the circle within a square on the axis, or "
                 "those that are 0 in an image."},
    [OGMCT_IMAGE_MARGIN] = {"image.margin", OGMCT_INTEGER, "auto", "auto", 0, 1 << 18, "pixel",
                            "Solved on each side and then cropped, so that an object wider than "
                            "the image leaves no halo. Around an oblong, or an image off the axis, "
                            "it counts from the circle about the axis that holds it."},
    [OGMCT_IMAGE_SUPPORT] = {"image.support", OGMCT_WORD, "auto",
                             "auto|mask|field|hull|disc|slab|rig|all",
                             .help =
                                 "What is solved for: the mask; only its part that is seen from "
                                 "all directions; only what is in every shadow, or a disc fitted "
                                 "to that; or a mask from a file with its continuation, "
                                 "with all outside the image, or with everything."},
    [OGMCT_IMAGE_OVERHANG] =
        {"image.overhang", OGMCT_SWITCH, "auto", "auto",
         .help = "Where rays cross slices: whether the volume is extended and then cropped, so "
                 "that a longer object does not spoil its ends."},
    [OGMCT_IMAGE_REGION] = {"image.region", OGMCT_REGION, "all", "all",
                            .help = "The columns and rows to write, counted from 0 and without the "
                                    "stops. What lies far from them is solved coarsely."},
    [OGMCT_IMAGE_MIN] = {"image.min", OGMCT_NUMBER, "none", "none", -1e30, 1e30, "1/length",
                         "A lower bound on every pixel, for fast, pogm and fista."},
    [OGMCT_IMAGE_MAX] = {"image.max", OGMCT_NUMBER, "none", "none", -1e30, 1e30, "1/length",
                         "An upper bound, likewise."},

    [OGMCT_PENALTY_PRIOR] = {"penalty.prior", OGMCT_WORD, "auto", "auto|pairs|filters",
                             .help = "What is penalised: the steps between neighbours, or the "
                                     "responses of learned filters. auto is pairs if a potential, "
                                     "beta or delta is given, or a method other than fast and fbp "
                                     "is listed."},
    [OGMCT_PENALTY_BLEND] = {"penalty.blend", OGMCT_NUMBER, "auto", "auto", 0, 1,
                             .help = "Of the filters: 0 suits sharp edges between even materials, "
                                     "and 1 smooth or blurred objects."},
    [OGMCT_PENALTY_POTENTIAL] =
        {"penalty.potential", OGMCT_WORD, "hyperbola", "hyperbola|huber|fair|qggmrf|quadratic",
         .help = "How the penalty on pairs grows with the step between two neighbours."},
    [OGMCT_PENALTY_BETA] = {"penalty.beta", OGMCT_NUMBER, "auto", "auto", 0, 1e24, "length^2",
                            "The penalty's strength. Several values run a sweep, each from the "
                            "image of the one before.",
                            .is_list = true},
    [OGMCT_PENALTY_DELTA] =
        {"penalty.delta", OGMCT_NUMBER, "auto", "auto", 1e-18, 1e18, "1/length",
         "A step between neighbours that is larger than this counts as an edge."},
    [OGMCT_PENALTY_P] = {"penalty.p", OGMCT_NUMBER, "1.2", .least = 1, .most = 1.99,
                         .help = "The power with which qggmrf grows on large steps."},
    [OGMCT_PENALTY_SHARPNESS] = {"penalty.sharpness", OGMCT_NUMBER, "0", .least = -20, .most = 20,
                                 .help = "Moves the automatic beta; +1 halves it."},
    [OGMCT_PENALTY_RESTORE] =
        {"penalty.restore", OGMCT_SWITCH, "auto", "auto",
         .help = "Whether fast gives back the faint features that the penalty took, though the "
                 "data clearly show them. no leaves the cost's minimiser. auto is yes under the "
                 "filters, unless there are materials or another iterative method."},
    [OGMCT_PENALTY_INTERSLICE] =
        {"penalty.interslice", OGMCT_NUMBER, "1", .most = 1e6,
         .help = "The weight of neighbours across slices; 0 makes slices independent."},
    [OGMCT_PENALTY_DIRECTIONAL] =
        {"penalty.directional", OGMCT_NUMBER, "0", .most = 1e6,
         .help = "For a limited arc: an added weight on the edges that its rays graze, so that the "
                 "edges that it misses cost less than those."},
    [OGMCT_PENALTY_MATERIALS] = {"penalty.materials", OGMCT_NUMBER, "none", "none", -1e18, 1e18,
                                 "1/length",
                                 "Draws each pixel towards one of a few values: a list of those, "
                                 "or how many there are to find, air included.",
                                 .is_list = true},
    [OGMCT_PENALTY_MATERIAL_WEIGHT] = {"penalty.material_weight", OGMCT_NUMBER, "1", .most = 1e6,
                                       .help = "How hard they draw, against a pair of neighbours."},

    [OGMCT_SOLVER_METHODS] = {"solver.methods", OGMCT_WORD, "fast",
                              "fast|fbp|gm|heavy-ball|fgm1|fgm2|ogm1|ogm2|fo|fista|pogm",
                              .is_list = true, .help = "The methods to run, in order."},
    [OGMCT_SOLVER_ITERATIONS] = {"solver.iterations", OGMCT_INTEGER, "100", .most = 1e9,
                                 .help = "The most iterations of each method."},
    [OGMCT_SOLVER_TOLERANCE] =
        {"solver.tolerance", OGMCT_NUMBER, "auto", "auto", 0, 1,
         .help = "Stops at about this relative distance from the minimiser; "
                 "0 runs all iterations. auto is 0.001 for fast, which also stops "
                 "once what is left is small beside the noise; and else 0."},
    [OGMCT_SOLVER_RESTART] = {"solver.restart", OGMCT_WORD, "none", "none|function|gradient",
                              .help = "When FGM, OGM, fista and pogm drop their momentum: once the "
                                      "cost rises, or once they step against the gradient."},
    [OGMCT_SOLVER_PRECONDITIONER] = {"solver.preconditioner", OGMCT_WORD, "none",
                                     "none|diagonal|fft",
                                     .help = "For the same methods. fft cannot go with bounds."},
    [OGMCT_SOLVER_PROJECTOR] =
        {"solver.projector", OGMCT_WORD, "auto", "direct|fourier|auto",
         .help = "How A is applied. fourier is far faster on a large scan with a circular "
                 "orbit, and serves fast and fbp alone; auto takes it there."},
    [OGMCT_SOLVER_DEVICE] =
        {"solver.device", OGMCT_NUMBERED, "auto", "auto|cpu|cuda|opencl",
         .help = "What the methods run on; N counts a driver's devices from 0. auto takes a GPU if "
                 "there is one, and it passes a check and is faster."},
    [OGMCT_SOLVER_START] = {"solver.start", OGMCT_INPUT_PATH, "fbp", "fbp|zero",
                            .help = "The image that iterations start from."},
    [OGMCT_SOLVER_FILTER] = {"solver.filter", OGMCT_WORD, "ramp", "ramp|shepp-logan|hann",
                             .help = "FBP's filter, from the sharpest to the smoothest."},
    [OGMCT_SOLVER_COEFFICIENTS] = {"solver.coefficients", OGMCT_INPUT_PATH, NULL,
                                   "gm|heavy-ball|fgm1|fgm2|ogm1|ogm2",
                                   .help = "The step coefficients h of fo, and of the custom row "
                                           "of ogmct bounds: a named method's, or a file's."},
    [OGMCT_SOLVER_BALL_STEP] = {"solver.ball_step", OGMCT_NUMBER, "1", .most = 4, .unit = "1/L",
                                .help = "The step alpha of heavy-ball."},
    [OGMCT_SOLVER_BALL_MOMENTUM] = {"solver.ball_momentum", OGMCT_NUMBER, "0.5", .most = 1,
                                    .help = "The momentum beta of heavy-ball."},
    [OGMCT_SOLVER_MEMORY] = {"solver.memory", OGMCT_BYTES, "auto", "auto", 1, 1e18, "byte",
                             "The most that a process takes; a larger volume goes in slabs. auto "
                             "is most of what is available."},
    [OGMCT_SOLVER_SLAB] =
        {"solver.slab", OGMCT_INTEGER, "auto", "auto", 1, 1 << 20, "slice",
         "The most that one slab finishes. auto is as many as the memory allows."},
    [OGMCT_SOLVER_OVERLAP] =
        {"solver.overlap", OGMCT_INTEGER, "auto", "auto", 0, 1 << 20, "slice",
         "How far a slab reaches into its neighbour. auto goes by the penalty and the views."},
    [OGMCT_SOLVER_CHECKPOINT] =
        {"solver.checkpoint", OGMCT_NUMBER, "300", "none", 0, 1e9, "second",
         "How often a solve saves its state. It also does when interrupted."},

    [OGMCT_OUTPUT_DIRECTORY] = {"output.directory", OGMCT_TEXT, "out",
                                .help = "Where results go, relative to the working directory."},
    [OGMCT_OUTPUT_FORMAT] =
        {"output.format", OGMCT_WORD, "auto", "auto|tiff|folder|hdf5|nrrd|mrc|zarr",
         .help = "How a run's images are written; folder is a TIFF for each "
                 "slice, and zarr is OME-Zarr. auto is tiff up to 4 GB, then folder."},
    [OGMCT_OUTPUT_TYPE] = {"output.type", OGMCT_WORD, "float32", "float32|uint16|uint8",
                           .help = "The type of their values. Integers span output.range, and "
                                   "their scale is recorded."},
    [OGMCT_OUTPUT_RANGE] =
        {"output.range", OGMCT_INTERVAL, "auto", "auto", -1e30, 1e30,
         .help = "The values that integers span, and a PNG's black and white; in Hounsfield units "
                 "with output.water. auto is each image's own range, or that of a whole batch."},
    [OGMCT_OUTPUT_WATER] =
        {"output.water", OGMCT_NUMBER, "none", "none", 1e-18, 1e18, "1/length",
         "Water's attenuation. With it, images are written in Hounsfield units."},
    [OGMCT_OUTPUT_REPORT] =
        {"output.report", OGMCT_SWITCH, "yes",
         .help = "Whether a run writes report.html and a PNG preview of each image."},
    [OGMCT_RUN_RESUME] =
        {"run.resume", OGMCT_SWITCH, "no",
         .help = "Whether ogmct run goes on from the checkpoint in the output directory."},
    [OGMCT_RUN_DRY] = {"run.dry", OGMCT_SWITCH, "no",
                       .help = "Whether ogmct run only prints its plan."},

    [OGMCT_COMPARE_MINIMUM] =
        {"compare.minimum", OGMCT_NUMBER, "auto", "auto", -1e150, 1e150,
         .help = "The minimum cost f*, for ogmct compare. auto extrapolates it from the logs."},
    [OGMCT_COMPARE_REFERENCE] =
        {"compare.reference", OGMCT_INPUT_PATH,
         .help = "A converged image. It gives f* and R, and each method's bound is drawn."},
    [OGMCT_COMPARE_ACCURACIES] =
        {"compare.accuracies", OGMCT_NUMBER, "1e-1, 1e-2, 1e-3, 1e-4, 1e-5", .least = 1e-15,
         .most = 1, .is_list = true,
         .help = "The parts of the first f - f* for which to tabulate the effort."},

    [OGMCT_BOUNDS_ITERATIONS] = {"bounds.iterations", OGMCT_INTEGER, "1, 2, 5, 10, 20, 80",
                                 .least = 1, .most = 1000, .is_list = true,
                                 .help =
                                     "The values of N, for ogmct bounds and ogmct coefficients."},
    [OGMCT_BOUNDS_CSV] = {"bounds.csv", OGMCT_SWITCH, "no", .help = "Whether the table is CSV."},
    [OGMCT_BOUNDS_SDP] =
        {"bounds.sdp", OGMCT_SWITCH, "no",
         .help = "Whether to also find each bound by a semidefinite program, up to N = 100."},
    [OGMCT_BOUNDS_OPTIMIZE] =
        {"bounds.optimize", OGMCT_SWITCH, "no",
         .help = "Whether to find the coefficients with the best bound, up to N = 40."},

    [OGMCT_INFO_JSON] = {"info.json", OGMCT_SWITCH, "no",
                         .help = "Whether ogmct info prints JSON."},
    [OGMCT_INIT_ALL] = {"init.all", OGMCT_SWITCH, "no",
                        .help = "Whether ogmct init prints every key."},
    [OGMCT_SIMULATE_FAULTS] =
        {"simulate.faults", OGMCT_WORD, NULL, "none|gains|dead|hits|drift|jitter|hardening",
         .is_list = true,
         .help = "Makes ogmct simulate also write scan.h5, a raw scan with these faults."},
};

const ogmct_key_info *ogmct_key_info_of(ogmct_key key)
{
    return &keys[key];
}
