# A Neo4j for your own use, on this machine only:
#   export NEO4J_URI=bolt://localhost:7687 NEO4J_PASSWORD=<8 characters or more>
#   docker compose up -d
# Neo4j Browser is then at http://localhost:7474.
services:
  # The image's own NEO4J_AUTH refuses a password with a "/" in it. neo4j-admin takes any.
  password:
    image: &image neo4j:5.26-community
    command: ["neo4j-admin", "dbms", "set-initial-password", "--", "${NEO4J_PASSWORD:?set NEO4J_PASSWORD first}"]
    volumes:
      - data:/data
  neo4j:
    image: *image
    depends_on:
      password:
        condition: service_completed_successfully
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - data:/data
volumes:
  data:
