<shelf>
  <book year="1851"><title>Moby-Dick</title></book>
  <book year="1815"><title>Emma</title></book>
</shelf>
