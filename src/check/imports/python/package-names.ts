const PYTHON_MODULES = new Map(
  Object.entries({
    attrs: "attr",
    beautifulsoup4: "bs4",
    djangorestframework: "rest_framework",
    gitpython: "git",
    grpcio: "grpc",
    mysqlclient: "MySQLdb",
    "opencv-python": "cv2",
    pillow: "PIL",
    protobuf: "google.protobuf",
    pycryptodome: "Crypto",
    pyjwt: "jwt",
    pyserial: "serial",
    pyyaml: "yaml",
    pyzmq: "zmq",
    "scikit-image": "skimage",
    "scikit-learn": "sklearn",
  }),
);
/** Only here is a dash a dot: `flask-session` is not `flask.session`. */
const NAMESPACES = /^(google|azure|opentelemetry|zope)-/;

/** What code may call a package that is listed by the name it is installed under, given in lower case. */
export function importedNames(published: string): string[] {
  if (NAMESPACES.test(published)) return [published.replaceAll("-", ".")];
  const bare = published.replace(/^python-|-(python|binary)$/, "");
  return [PYTHON_MODULES.get(published) ?? bare];
}
